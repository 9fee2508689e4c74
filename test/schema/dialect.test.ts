import { beforeEach, expect, test, vi } from "vitest";
import { find, projectOf, table } from "./support.ts";

const T = table("t");
const importing = (entry: string) => `import { connect } from "typed-sql-runtime/${entry}";`;
const depending = (...names: string[]) =>
  JSON.stringify({ dependencies: Object.fromEntries(names.map((name) => [name, "*"])) });

beforeEach(() => {
  vi.stubEnv("DATABASE_URL", "");
  return () => vi.unstubAllEnvs();
});

test.each([
  ["sqlite", T],
  ["sqlite", "CREATE TABLE `t` (id INTEGER PRIMARY KEY AUTOINCREMENT, doc JSONB)"],
  [
    "sqlite",
    "-- ENGINE=InnoDB, it's not\nCREATE TABLE t (serial TEXT, auto_increment INT, a DEFAULT '::1', \"b::c\", policy) /* CREATE EXTENSION */",
  ],
  ["sqlite", "CREATE TABLE t (id INT); CREATE INDEX i ON t (id); CREATE VIEW v AS SELECT serial, jsonb(a) FROM t"],
  ["sqlite", "CREATE TABLE t (serial TEXT); CREATE VIEW v AS SELECT DISTINCT serial, 1 FROM t"],
  ["postgres", "CREATE TABLE t (id serial PRIMARY KEY)"],
  ["postgres", "CREATE TABLE t (id int GENERATED ALWAYS AS IDENTITY)"],
  ["postgres", "CREATE TYPE mood AS ENUM ('a')"],
  ["postgres", "CREATE TABLE t (at timestamp DEFAULT now(), tags text[])"],
  ["postgres", "CREATE FUNCTION f() RETURNS int AS $$ `AUTOINCREMENT` AUTOINCREMENT $$ LANGUAGE plpgsql"],
  ["mysql", "CREATE TABLE t (id int NOT NULL AUTO_INCREMENT, PRIMARY KEY (id))"],
  ["mysql", "CREATE TABLE t (id SERIAL PRIMARY KEY) ENGINE=InnoDB; INSERT INTO t VALUES ('it\\'s CREATE POLICY')"],
  ["mysql", "CREATE TABLE t (kind ENUM('a', 'b'))"],
  ["duckdb", "CREATE TABLE t (a HUGEINT, b INT[], c STRUCT(x INT))"],
  ["duckdb", "CREATE MACRO twice(x) AS x * 2"],
])("%s, from the syntax of %s", (dialect, text) => {
  expect(find({ "schema.sql": text }).dialect).toBe(dialect);
});

test.each([
  ["postgres", { "src/db.ts": importing("pglite") }],
  ["duckdb", { "src/db.ts": importing("duckdb") }],
  ["sqlite", { "src/db.ts": `// ${importing("pg")}\n${importing("node-sqlite")}`, "package.json": depending("pg") }],
  ["postgres", { "src/db.ts": importing("pg"), "test/db.ts": importing("better-sqlite3") }],
  ["mysql", { "package.json": depending("mysql2", "vite") }],
  ["postgres", { ".env": "DATABASE_URL=postgresql://h/d" }],
  ["mysql", { "drizzle.config.ts": 'export default defineConfig({\n  // dialect: "sqlite",\n  dialect: "mysql" });' }],
  [
    "postgres",
    {
      "prisma/schema.prisma":
        'generator c {\n provider = "prisma-client"\n}\ndatasource db {\n provider = "postgresql"\n}',
    },
  ],
  ["postgres", { "supabase/config.toml": "" }],
  ["sqlite", { "wrangler.toml": "[[d1_databases]]", "schema.sql": "CREATE TABLE t (doc JSONB)" }],
  ["postgres", { "package.json": depending("pg", "better-sqlite3"), "schema.sql": "CREATE TABLE t (id SERIAL)" }],
  ["duckdb", { "package.json": depending("@duckdb/node-api"), "schema.sql": "CREATE SEQUENCE s" }],
])("%s, from %j", (dialect, files) => {
  expect(find({ "schema.sql": T, ...files }).dialect).toBe(dialect);
});

test.each([
  [
    "mysql",
    { "drizzle/0000_a.sql": T, "drizzle/meta/_journal.json": '{"dialect":"mysql","entries":[{"tag":"0000_a"}]}' },
  ],
  [
    "sqlite",
    { "drizzle/0000_a.sql": T, "drizzle/meta/_journal.json": '{"dialect":"turso","entries":[{"tag":"0000_a"}]}' },
  ],
  ["postgres", { "drizzle/2025_a/migration.sql": T, "drizzle/2025_a/snapshot.json": '{\n  "dialect": "postgres"\n}' }],
  [
    "mysql",
    { "prisma/migrations/0_a/migration.sql": T, "prisma/migrations/migration_lock.toml": 'provider = "mysql"' },
  ],
  ["postgres", { "supabase/migrations/2025_a.sql": T }],
  ["postgres", { "schema.sql": `--\n-- PostgreSQL database dump\n--\n${T}` }],
])("%s, from the tool that wrote the files, whatever else is installed (%#)", (dialect, files) => {
  expect(find({ ...files, "package.json": depending("duckdb") }).dialect).toBe(dialect);
});

test("conflicting signs are listed, and the option settles them", () => {
  const files = {
    "schema.sql": "CREATE TABLE t (\n  id INTEGER PRIMARY KEY AUTOINCREMENT)",
    "src/db.ts": importing("pg"),
  };
  expect(find(files).error)
    .toBe(`typed-sql error schema: the project has signs of more than one SQL dialect: sqlite, postgres
  set "dialect" in typed-sql.config.ts or in the plugin's options
  sqlite: AUTOINCREMENT at schema.sql:2:26
  postgres: the import of typed-sql-runtime/pg in src/db.ts`);
  expect(find(files, { dialect: "sqlite" }).dialect).toBe("sqlite");
  expect(find({ "schema.sql": T, "package.json": depending("pg", "mysql2") }).error).toContain(
    "mysql: mysql2 in package.json",
  );
});

test("each database goes by its own source files, and sees them change", () => {
  const project = projectOf({ "schema.sql": T, "a/db.ts": importing("pg"), "b/db.ts": importing("duckdb") });
  expect(find(project).error).toContain("postgres, duckdb");
  expect(find(project, { include: project.path("b") }).dialect).toBe("duckdb");
  project.write({ "b/db.ts": importing("postgres") });
  expect(find(project).dialect).toBe("postgres");
});
