import { globSync } from "tinyglobby";
import type { DatabaseSettings } from "../config/options.ts";
import { type Diagnostic, refuse } from "../diagnostics/diagnostic.ts";
import { packageRootOf, relativePath } from "../project/paths.ts";
import { isSqliteFile, readSchemaPaths } from "./read.ts";
import type { FoundSchema } from "./source.ts";

/** Whether adding, changing or removing this file could change which schema is found. */
export function mayAffectSchema(path: string): boolean {
  return /\.(sql|db|db3|sqlite3?)(-wal)?$/.test(path);
}

function search(base: string, pattern: string): string[] {
  const own = packageRootOf(`${base}/`);
  return globSync(pattern, { cwd: base, absolute: true, deep: 4, ignore: ["**/node_modules/**", "**/dist/**"] })
    .filter((path) => packageRootOf(path) === own)
    .toSorted();
}

/** The error for a project in which `findSchema` finds nothing. */
export function noSchema(): Diagnostic {
  return {
    code: "schema",
    message: "no database schema was found",
    hint: 'add a schema.sql, or set "schema" in typed-sql.config.ts',
    notes: [
      {
        text: "looked for schema.sql, then for a SQLite file (*.db, *.db3, *.sqlite, *.sqlite3), in the project's folders",
      },
    ],
  };
}

/** Gives nothing where the project has no schema, and throws where it has one that cannot be used. */
export function findSchema(settings: DatabaseSettings): FoundSchema | undefined {
  const { base, schema, dialect = "sqlite" } = settings;
  if (schema) return { ...readSchemaPaths([schema].flat(), base), dialect };
  const scripts = search(base, "**/schema.sql");
  const found = scripts.length ? scripts : search(base, "**/*.{db,db3,sqlite,sqlite3}").filter(isSqliteFile);
  if (found.length > 1)
    refuse({
      code: "schema",
      message: `there is more than one schema: ${found.map((path) => relativePath(base, path)).join(", ")}`,
      hint: 'choose one with "schema" in typed-sql.config.ts',
    });
  return found.length ? { ...readSchemaPaths(found, base), dialect } : undefined;
}
