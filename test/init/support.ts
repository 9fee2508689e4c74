import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import { planSetUp } from "../../packages/unplugin-typed-sql/lib/init/plan.js";
import { source, TestProject } from "../support/project.ts";

export const SCHEMA = "CREATE TABLE book (id INTEGER PRIMARY KEY, title TEXT NOT NULL);\n";

export const QUERY = source(`import Database from "better-sqlite3";
import { sql } from "typed-sql-runtime";
import { connect } from "typed-sql-runtime/better-sqlite3";

const client = new Database(":memory:").exec("${SCHEMA.trim()} INSERT INTO book VALUES (1, 'Emma')");
console.log(connect(client).one(sql("title")´SELECT title FROM book WHERE id = #{1}´).title.toUpperCase());
`);

/** A folder with these files and no others. An object is written as JSON. */
export function folderWith(files, parent?: string) {
  const project = new TestProject({}, undefined, parent);
  for (const name of ["package.json", "tsconfig.json"]) rmSync(project.path(name));
  const isText = (content) => typeof content === "string" || Buffer.isBuffer(content);
  project.write(
    Object.fromEntries(
      Object.entries(files).map(([name, content]) => [
        name,
        isText(content) ? content : `${JSON.stringify(content, null, 2)}\n`,
      ]),
    ),
  );
  return project;
}

/** A folder from which none of this repository's packages can be reached. */
export const outside = () => realpathSync(mkdtempSync(join(tmpdir(), "typed-sql-init-")));

export function filesOf(project) {
  const entries = readdirSync(project.root, { recursive: true, withFileTypes: true });
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(
    paths
      .filter((path) => !path.includes("node_modules"))
      .map((path) => [path.slice(project.root.length + 1), readFileSync(path, "latin1")]),
  );
}

/** What is left of `before` once each of its characters has been found, in order, in `after`. */
function lostFrom(before: string, after: string) {
  const wanted = before.replace(/\s/g, "");
  let found = 0;
  for (const character of after) if (character === wanted[found]) found++;
  return wanted.slice(found);
}

export const planOf = (project, settings = {}) =>
  planSetUp(project.root, { base: project.root, mode: "development", ...settings });

/** Plans and writes, and checks what holds for every project: text is only added, and a second run finds nothing to add. */
export async function setUp(files, parent?: string) {
  const project = folderWith(files, parent);
  const before = filesOf(project);
  const plan = await planOf(project);
  expect(filesOf(project)).toEqual(before);
  plan.draft.write();
  const after = filesOf(project);
  for (const name of Object.keys(before)) expect(lostFrom(before[name], after[name]), name).toBe("");
  expect((await planOf(project)).draft.changes).toEqual([]);
  const manifest = JSON.parse(project.read("package.json").replace(/^\uFEFF/, ""));
  return { ...plan, project, manifest, steps: plan.draft.steps.join("\n") };
}
