import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { messageOf, refuse } from "../diagnostics/diagnostic.ts";

function resolveFrom(folder: string, specifier: string): string | undefined {
  try {
    return pathToFileURL(createRequire(join(folder, "index.js")).resolve(specifier)).href;
  } catch {
    return undefined;
  }
}

/** Loads a package that only some projects need: beside this one, or else from the project in `folder`. */
export async function importOptional<T>(
  specifier: string,
  folder: string,
  purpose: string,
  install = specifier,
): Promise<T> {
  let failure: unknown;
  for (const target of [specifier, resolveFrom(folder, specifier)]) {
    try {
      if (target) return (await import(target)) as T;
    } catch (error) {
      failure = error;
    }
  }
  const isMissing = (failure as NodeJS.ErrnoException).code === "ERR_MODULE_NOT_FOUND";
  return refuse({
    code: "engine",
    message: `${purpose} needs the package "${specifier}", which ${isMissing ? "is not installed" : `did not load: ${messageOf(failure)}`}`,
    hint: `npm install --save-dev ${install}`,
  });
}
