import { expect } from "vitest";
import { bookProject } from "./project.ts";

/** Compiles a project on the book schema, sees that it is well typed, and gives its main module. */
export async function compile(main: string, files = {}, options = {}) {
  const project = bookProject(main, files);
  const module = await project.load("src/main.ts", options);
  expect(await project.typecheck(), project.read("src/typed-sql.d.ts")?.split("export type")[0]).toBe("");
  return module;
}

/** What the compiler prints for a project on the book schema. */
export async function complaints(main: string, files = {}, options = {}) {
  return (await bookProject(main, files).generate(options)).text;
}

/** SQL with its white space evened out. */
export function squeezed(text: string) {
  return text
    .replace(/\s+/g, " ")
    .replace(/\( /g, "(")
    .replace(/ ([),])/g, "$1")
    .trim();
}
