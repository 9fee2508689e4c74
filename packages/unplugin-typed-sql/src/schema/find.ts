import type { DatabaseSettings, DialectName } from "../config/options.ts";
import { type Diagnostic, refuse } from "../diagnostics/diagnostic.ts";
import { relativePath } from "../project/paths.ts";
import { detectDialect } from "./detect-dialect.ts";
import { databaseUrl } from "./env.ts";
import { dialectOfFile } from "./file-kind.ts";
import { statOf } from "./folder.ts";
import { parseLocation } from "./location.ts";
import { fromLock, lockedDialect } from "./lock.ts";
import { SQL_FILE } from "./migration-files.ts";
import { TOOL_FILE } from "./project-signs.ts";
import { type NamedSchema, readLocations, readSchemaPaths } from "./read.ts";
import type { FoundSchema } from "./source.ts";
import { DATABASE_FILE, migrationFolders, onlyOne, schemaFiles, schemaFolders, surveyProject } from "./survey.ts";

/** Whether adding, changing or removing this file could change which schema is found. */
export function mayAffectSchema(path: string): boolean {
  return [SQL_FILE, DATABASE_FILE, TOOL_FILE, /(^|\/)(\.env(\.[^/]+)?|package\.json|typed-sql\.lock\.json)$/].some(
    (pattern) => pattern.test(path),
  );
}

/** The error for a project in which `findSchema` finds nothing. */
export function noSchema(): Diagnostic {
  return {
    code: "schema",
    message: "no database schema was found",
    hint: 'add a schema.sql, or set "schema" in typed-sql.config.ts',
    notes: [
      "looked for schema.sql or structure.sql",
      "then for a migrations folder, or another with numbered SQL files",
      "then for DATABASE_URL (PostgreSQL, MySQL or a file), in the environment and the .env files",
      "then for a SQLite or DuckDB file (*.db, *.db3, *.sqlite, *.sqlite3, *.duckdb)",
      "then for typed-sql.lock.json",
      "but not in node_modules, other packages, dot folders, build output, tests or seeds",
    ].map((text) => ({ text })),
  };
}

function readPath(path: string | undefined, base: string): NamedSchema | undefined {
  return path === undefined ? undefined : readLocations([{ kind: "path", path }], base);
}

/** The database that `DATABASE_URL` names, unless it is of another dialect than the one that was asked for. */
function fromDatabaseUrl(settings: DatabaseSettings): NamedSchema | undefined {
  const url = databaseUrl(settings);
  if (!url) return undefined;
  const location = parseLocation(url.value, settings.base);
  const fits = ({ dialect }: { dialect?: DialectName }): boolean =>
    !dialect || !settings.dialect || dialect === settings.dialect;
  if (location.kind === "other" || !fits(location)) return undefined;
  if (location.kind === "path" && !statOf(location.path)?.isFile()) {
    if (lockedDialect(settings) || settings.dialect === "postgres" || settings.dialect === "mysql") return undefined;
    // Some other database file in the project would be the wrong one.
    refuse({
      code: "schema",
      message: `DATABASE_URL names ${DATABASE_FILE.test(location.path) ? relativePath(settings.base, location.path) : "a file"}, which does not exist`,
      hint: 'create that database, add a schema.sql, or set "schema" in typed-sql.config.ts',
    });
  }
  const read = readLocations([location], settings.base);
  return fits(read)
    ? { ...read, label: `${read.label}, from DATABASE_URL`, watch: [...read.watch, ...url.files] }
    : undefined;
}

/** The project's database files that `dialect`, if it is given, can read. */
export function databaseFiles(paths: readonly string[], dialect: DialectName | undefined): string[] {
  return paths.filter((path) => {
    const kind = DATABASE_FILE.test(path) && dialectOfFile(path);
    return kind && (!dialect || kind === dialect);
  });
}

function discover(paths: readonly string[], settings: DatabaseSettings): NamedSchema | undefined {
  const { base } = settings;
  const read = (candidates: readonly string[], kind: string): NamedSchema | undefined =>
    readPath(onlyOne(candidates, kind, base), base);
  const { written, empty } = schemaFiles(paths);
  return (
    read(written, "schema file") ??
    read(migrationFolders(paths, base), "migrations folder") ??
    read(schemaFolders(paths, base), "schema folder") ??
    fromDatabaseUrl(settings) ??
    read(databaseFiles(paths, settings.dialect ?? lockedDialect(settings)), "database file") ??
    fromLock(settings) ??
    read(empty, "schema file")
  );
}

function readGiven(given: readonly string[], settings: DatabaseSettings): NamedSchema {
  const location = parseLocation(given[0]!, settings.base);
  // A database file is seldom committed, and the lock file stands in for it.
  const isAbsent =
    given.length === 1 && location.kind === "path" && DATABASE_FILE.test(location.path) && !statOf(location.path);
  const locked = isAbsent && fromLock(settings);
  return locked ? { ...locked, watch: [...locked.watch, location.path] } : readSchemaPaths(given, settings.base);
}

/** MySQL has no embedded engine, so its schema files are tried on a server. */
function withServer(found: FoundSchema, settings: DatabaseSettings): FoundSchema {
  if (found.dialect !== "mysql" || found.source.kind !== "scripts" || found.source.url) return found;
  const url = databaseUrl(settings);
  if (!url || parseLocation(url.value, settings.base).dialect !== "mysql") return found;
  return { ...found, source: { ...found.source, url: url.value }, watch: [...found.watch, ...url.files] };
}

/** Gives nothing where the project has no schema, and throws where it has one that cannot be used. */
export function findSchema(settings: DatabaseSettings): FoundSchema | undefined {
  const given = [settings.schema ?? []].flat().filter(Boolean);
  let surveyed: string[] | undefined;
  const paths = (): string[] => (surveyed ??= surveyProject(settings.base));
  const read = given.length ? readGiven(given, settings) : discover(paths(), settings);
  if (!read) return undefined;
  if (settings.dialect && read.dialect && settings.dialect !== read.dialect)
    refuse({
      code: "config",
      message: `"dialect" is ${settings.dialect}, but ${read.source.kind === "scripts" ? "the server" : read.label} is ${read.dialect}`,
      hint: 'correct "dialect" or "schema"',
    });
  const scripts = read.source.kind === "scripts" ? read.source.scripts : [];
  const dialect = settings.dialect ?? read.dialect ?? detectDialect(scripts, paths, settings);
  return withServer({ ...read, dialect }, settings);
}
