import { closeSync, existsSync, openSync, readFileSync, readSync } from "node:fs";
import { resolve } from "node:path";
import { refuse } from "../diagnostics/diagnostic.ts";
import { normalize, relativePath } from "../project/paths.ts";
import type { ReadSchema } from "./source.ts";

export function isSqliteFile(path: string): boolean {
  const header = Buffer.alloc(16);
  const file = openSync(path, "r");
  try {
    readSync(file, header, 0, header.length, 0);
  } finally {
    closeSync(file);
  }
  return header.toString("latin1") === "SQLite format 3\0";
}

/** Reads the schema that the user named. */
export function readSchemaPaths(given: readonly string[], base: string): ReadSchema {
  if (/^[a-z][a-z\d+]+:\/\//i.test(given[0]!))
    return { source: { kind: "url", url: given[0]! }, label: "the database server", watch: [] };
  const paths = given.map((path) => normalize(resolve(base, path)));
  const label = paths.map((path) => relativePath(base, path)).join(", ");
  const missing = paths.find((path) => !existsSync(path));
  if (missing)
    refuse({
      code: "schema",
      message: `the schema ${relativePath(base, missing)} does not exist`,
      hint: "the path is relative to the config",
    });
  if (isSqliteFile(paths[0]!))
    return { source: { kind: "file", path: paths[0]! }, label, watch: [paths[0]!, `${paths[0]}-wal`] };
  return {
    source: {
      kind: "scripts",
      scripts: paths.map((path) => ({ path, text: readFileSync(path, "utf8").replace(/^\uFEFF/, "") })),
    },
    label,
    watch: paths,
  };
}
