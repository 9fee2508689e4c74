import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, statSync, truncateSync } from "node:fs";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { run } from "../support/project.ts";
import { filesOf, projectOf, table, tablesOf } from "./support.ts";

const WAL = `PRAGMA journal_mode = WAL; ${table("t")}`;
const OPEN = 'const db = new (require("better-sqlite3"))("app.db", { timeout: 0 });';

/** Another process that has run `script`, and keeps its connection. */
async function writer(project, script: string) {
  const code = `${OPEN} db.exec(process.argv[1]); console.log("ready"); setInterval(() => db.open, 1000);`;
  const child = spawn(process.execPath, ["--input-type=commonjs", "-e", code, script], { cwd: project.root });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child.stdout, "data");
  return () => child.kill("SIGKILL") && once(child, "exit");
}

async function expectOnlyRead(project, tables: string[]) {
  // Readers mark their place in the shared memory.
  const stored = () =>
    Object.entries(filesOf(project)).map(([name, hash]) => (name.endsWith("-shm") ? name : name + hash));
  const before = stored();
  expect(await tablesOf(project)).toEqual(tables);
  expect(stored()).toEqual(before);
}

test.each([table("t"), WAL])("a file at rest is left as it was, with nothing beside it (%#)", async (database) => {
  await expectOnlyRead(projectOf({ "app.db": { database } }), ["t(id)"]);
});

test("with a writer active in WAL mode, what it has committed is seen, and no more", async () => {
  const project = projectOf({ "app.db": { database: WAL } });
  await writer(project, `${table("committed")} BEGIN IMMEDIATE; ${table("pending")}`);
  await expectOnlyRead(project, ["committed(id)", "t(id)"]);
});

test("a log that a killed writer left is read, with or without its shared memory", async () => {
  const project = projectOf({ "app.db": { database: WAL } });
  await (
    await writer(project, table("logged"))
  )();
  await expectOnlyRead(project, ["logged(id)", "t(id)"]);
  rmSync(project.path("app.db-shm"));
  await expectOnlyRead(project, ["logged(id)", "t(id)"]);
});

test("half a transaction that a killed writer left is neither seen nor rolled back", async () => {
  const project = projectOf({ "app.db": { database: table("t") } });
  const rows = "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 500) SELECT zeroblob(4000) FROM n";
  await (
    await writer(project, `PRAGMA cache_size = 1; BEGIN; CREATE TABLE pending AS ${rows}`)
  )();
  expect(statSync(project.path("app.db")).size).toBeGreaterThan(1e6);
  await expectOnlyRead(project, ["t(id)"]);
});

test.each([table("t"), WAL])("the locks of a connection in the same process are kept (%#)", async (database) => {
  const project = projectOf({ "app.db": { database } });
  const db = new Database(project.path("app.db")).exec("BEGIN IMMEDIATE");
  onTestFinished(() => void db.close());
  expect(await tablesOf(project)).toEqual(["t(id)"]);
  const other = await run(process.execPath, ["--input-type=commonjs", "-e", `${OPEN} db.exec("BEGIN IMMEDIATE")`], {
    cwd: project.root,
  });
  expect(other.stderr).toContain("database is locked");
});

test("a damaged file is named", async () => {
  const project = projectOf({ "app.db": { database: table("t") } });
  truncateSync(project.path("app.db"), 200);
  expect(await tablesOf(project)).toContain("app.db could not be read: database disk image is malformed");
});
