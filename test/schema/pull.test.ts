import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { hasPostgres, runOn, scratchDatabase } from "../support/postgres.ts";
import { filesOf, find, projectOf, table, tablesOf } from "./support.ts";

const LIVE = `PRAGMA journal_mode = WAL;
CREATE TABLE "a ""b" (id INTEGER PRIMARY KEY AUTOINCREMENT, secret TEXT NOT NULL, at TIMESTAMPTZ);
CREATE TABLE search_content (body TEXT);
CREATE VIRTUAL TABLE search USING fts5(body, content=search_content);
CREATE VIRTUAL TABLE old USING fts4(content=search_content);
CREATE INDEX i ON "a ""b" (secret) -- a comment
;
CREATE VIEW v AS SELECT id FROM "a ""b";
CREATE TRIGGER t INSTEAD OF DELETE ON v BEGIN SELECT 1; END;
INSERT INTO "a ""b" (secret) VALUES ('a row');`;

const objects = (db) =>
  db
    .prepare(
      "SELECT type, name FROM sqlite_schema WHERE name NOT LIKE '_typed%' AND name NOT LIKE '%autoindex%' ORDER BY name",
    )
    .all();

test("writes a SQLite schema that makes the same database, with no rows and no history", async () => {
  const project = projectOf({
    "app.db": { database: `${LIVE} CREATE TABLE _typed_sql_migrations (name TEXT PRIMARY KEY)` },
  });
  const before = filesOf(project);
  expect((await project.cli("pull")).output).toBe(
    "read app.db (sqlite), from the project's folders\nwrote schema.sql\n",
  );
  expect(filesOf(project)).toEqual({ ...before, "schema.sql": expect.any(String) });
  const text = project.read("schema.sql");
  expect(text).not.toMatch(/a row|_typed_sql_migrations/);
  expect(objects(new Database(":memory:").exec(text))).toEqual(objects(new Database(":memory:").exec(LIVE)));
  expect(find(project)).toMatchObject({ label: "schema.sql", dialect: "sqlite" });
  expect(await tablesOf(project)).toContain('a "b(id, secret, at?)');
});

test("replaces its own file, but not an edited one or someone else's without --force", async () => {
  const project = projectOf({ "app.db": { database: table("t") }, "db/schema.sql": table("mine") });
  expect(await project.cli("pull")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("is not a file that this command wrote"),
  });
  expect(project.read("db/schema.sql")).toBe(table("mine"));
  await project.cli("pull", "--force");

  project.write({ "db/schema.sql": `\uFEFF${project.read("db/schema.sql").replaceAll("\n", "\r\n")}` });
  new Database(project.path("app.db")).exec(table("u")).close();
  expect((await project.cli("pull")).stdout).toContain("wrote db/schema.sql");
  expect(await tablesOf(project)).toEqual(["t(id)", "u(id)"]);

  project.write({ "db/schema.sql": project.read("db/schema.sql") + table("mine") });
  expect((await project.cli("pull")).stderr).toContain("has been edited since it was pulled");
  expect(project.read("db/schema.sql")).toContain("mine");
});

test.each([
  [["--out", "app.db", "--force"], "app.db is a database"],
  [["--database", "gone.db"], "does not exist"],
])("refuses %j, and writes nothing", async (args, message) => {
  const project = projectOf({ "app.db": { database: table("t") } });
  const before = filesOf(project);
  expect(await project.cli("pull", ...args)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect(filesOf(project)).toEqual(before);
});

test("another dialect's file says which it is, though its SQL does not", async () => {
  const project = projectOf({});
  const instance = await DuckDBInstance.create(project.path("a.duckdb"));
  const connection = await instance.connect();
  await connection.run(table("t"));
  connection.closeSync();
  instance.closeSync();
  expect((await project.cli("pull")).code).toBe(0);
  expect(readFileSync(project.path("schema.sql"), "utf8")).toContain("CREATE TABLE t");
  expect(find(project)).toMatchObject({ label: "schema.sql", dialect: "duckdb" });
});

test.runIf(hasPostgres())("what is pulled from PostgreSQL can be another database's first migration", async () => {
  const [from, to] = [await scratchDatabase(), await scratchDatabase()];
  const project = projectOf({
    "old/1.sql": "CREATE TYPE mood AS ENUM ('ok'); CREATE TABLE t (id serial PRIMARY KEY, m mood)",
  });
  expect((await project.cli("migrate", "--database", from)).stderr).toBe("");
  expect((await project.cli("pull", "--database", from, "--out", "migrations/1.sql")).stderr).toBe("");
  expect((await project.cli("migrate", "--database", to)).stdout).toMatch(/^using migrations .*\napplied 1\n$/);
  expect(await runOn(to, "INSERT INTO t (m) VALUES ('ok') RETURNING *")).toEqual([{ id: 1, m: "ok" }]);
});
