import { posix } from "node:path";
import type { DatabaseSettings, DialectName } from "../config/options.ts";
import type { SourceText } from "../diagnostics/diagnostic.ts";
import { folderOf, isInside, packageRootOf, relativePath } from "../project/paths.ts";
import { selects } from "../project/scope.ts";
import { readText } from "../project/source-file.ts";
import { SOURCE_FILE } from "../scan/prefilter.ts";
import { readPulled } from "./pulled-file.ts";
import type { Sign } from "./syntax-signs.ts";
import { peekTextFile } from "./text-file.ts";

type Names = Readonly<Record<DialectName, readonly string[]>>;

const ENTRIES: Names = {
  sqlite: ["better-sqlite3", "node-sqlite", "bun-sqlite", "libsql", "d1", "sqlite-wasm"],
  postgres: ["pg", "postgres", "pglite"],
  mysql: ["mysql2"],
  duckdb: ["duckdb"],
};

const DRIVERS: Names = {
  sqlite: ["better-sqlite3", "sqlite3", "libsql", "@libsql/client", "@sqlite.org/sqlite-wasm"],
  postgres: ["pg", "postgres", "@electric-sql/pglite", "@neondatabase/serverless", "@vercel/postgres"],
  mysql: ["mysql2", "mysql", "mariadb", "@planetscale/database"],
  duckdb: ["@duckdb/node-api", "duckdb"],
};

/** What Drizzle and Prisma call each. */
const PROVIDERS: Names = {
  sqlite: ["sqlite", "turso"],
  postgres: ["postgresql", "postgres", "pg"],
  mysql: ["mysql"],
  duckdb: ["duckdb"],
};

export const TOOL_FILE =
  /(^|\/)(_journal\.json|migration_lock\.toml|schema\.prisma|drizzle\.config\.[cm]?[jt]s|wrangler\.(toml|jsonc?))$/;

function signsFor(names: Names, name: string | undefined, what: string): Sign[] {
  const dialect = (Object.keys(names) as DialectName[]).find((each) => name && names[each].includes(name));
  return dialect ? [{ dialects: [dialect], what }] : [];
}

function providerSigns(path: string, base: string): Sign[] {
  const settings = (peekTextFile(path) ?? "").matchAll(
    /^(?![ \t]*(?:\/\/|#)).*?\b(?:dialect|provider)"?\s*[:=]\s*["'](\w+)/gm,
  );
  return [...settings].flatMap(([, name]) => signsFor(PROVIDERS, name, relativePath(base, path))).slice(0, 1);
}

/** What the tool that wrote these very files says of them. */
export function authorSigns(scripts: readonly SourceText[], base: string): Sign[] {
  const last = scripts.at(-1);
  if (!last) return [];
  const folder = folderOf(last.path);
  if (/(^|\/)supabase\/(migrations|schemas)\//.test(relativePath(folderOf(base), last.path)))
    return [{ dialects: ["postgres"], what: "Supabase's folder" }];
  const pulled = readPulled(last.text);
  if (pulled) return [{ dialects: [pulled.dialect], what: "the file's heading" }];
  const dump = /^-- (PostgreSQL database|MySQL|MariaDB) dump\b/m.exec(last.text.slice(0, 500))?.[1];
  if (dump) return [{ dialects: [dump.startsWith("P") ? "postgres" : "mysql"], what: "the dump's heading" }];
  const markers =
    posix.basename(last.path) === "migration.sql"
      ? ["snapshot.json", "../migration_lock.toml"]
      : ["meta/_journal.json"];
  return markers.flatMap((marker) => providerSigns(posix.join(folder, marker), base));
}

function entriesImportedBy(text = ""): string[] {
  if (!text.includes("typed-sql-runtime/")) return [];
  return Array.from(
    text.matchAll(/^(?![ \t]*(?:\/\/|\/?\*)).*["']typed-sql-runtime\/([\w-]+)["']/gm),
    (match) => match[1]!,
  );
}

/** The drivers with which the database's own source files connect. */
export function importSigns(paths: readonly string[], settings: DatabaseSettings): Sign[] {
  const { textOf = readText } = settings;
  const isSelected = selects(settings);
  const importers = new Map<string, string>();
  for (const path of paths)
    if (SOURCE_FILE.test(path) && isSelected(path))
      for (const entry of entriesImportedBy(textOf(path))) if (!importers.has(entry)) importers.set(entry, path);
  return [...importers].flatMap(([entry, path]) =>
    signsFor(ENTRIES, entry, `the import of typed-sql-runtime/${entry} in ${relativePath(settings.base, path)}`),
  );
}

/** The names of the packages that the project in `base` depends on. */
export function dependenciesOf(base: string): string[] {
  const root = packageRootOf(`${base}/`);
  try {
    const manifest = JSON.parse(peekTextFile(`${root}/package.json`)!) as Record<string, object | undefined>;
    return Object.keys({ ...manifest.dependencies, ...manifest.devDependencies, ...manifest.optionalDependencies });
  } catch {
    return [];
  }
}

/** The drivers that are installed, and the settings of other tools. */
export function toolSigns(paths: readonly string[], base: string): Sign[] {
  const tools = paths.flatMap((path): Sign[] => {
    if (isInside(`${base}/supabase`, path) && path.endsWith("/config.toml"))
      return [{ dialects: ["postgres"], what: relativePath(base, path) }];
    if (!TOOL_FILE.test(path)) return [];
    if (!posix.basename(path).startsWith("wrangler.")) return providerSigns(path, base);
    const hasD1 = /^(?![ \t]*(?:\/\/|#)).*\bd1_databases\b/m.test(peekTextFile(path) ?? "");
    return hasD1 ? [{ dialects: ["sqlite"], what: `the D1 database in ${relativePath(base, path)}` }] : [];
  });
  return [...tools, ...dependenciesOf(base).flatMap((name) => signsFor(DRIVERS, name, `${name} in package.json`))];
}
