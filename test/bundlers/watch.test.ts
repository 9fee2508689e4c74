import { rmSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import Database from "better-sqlite3";
import { expect, onTestFinished, test, vi } from "vitest";
import { BUNDLERS } from "./bundlers.ts";
import { App, eventually, SCHEMA, TAGS } from "./fixture.ts";

const FILES = {
  "src/columns.js": `${TAGS}export const columns = sqlFragment´id´;`,
  "src/one.sql": "SELECT 'first' AS a",
  "src/main.js": `${TAGS}export { default as one } from "./one.sql";
export const all = sql("all")´SELECT * FROM book´;
export const some = sql("some")´SELECT ...columns FROM book´;`,
};

async function watching(app: App, watch) {
  const ends: (string | undefined)[] = [];
  onTestFinished(await watch(app, (error) => ends.push(error)));
  await eventually(() => expect(ends.length).toBeGreaterThan(0));
  const built = (part: string) =>
    eventually(() => {
      expect(ends.at(-1)).toBeUndefined();
      expect(app.read("dist/main.js")).toContain(part);
    });
  return { ends, built };
}

test.each(Object.entries(BUNDLERS))("%s follows the project, and recovers from errors", async (_name, { watch }) => {
  const app = new App({ ...FILES, "migrations/1_init.sql": SCHEMA.replace("book", "books") });
  rmSync(app.path("schema.sql"));
  const { ends, built } = await watching(app, watch);
  expect(ends.at(-1)).toContain("unknown-table");

  app.put({ "migrations/2_rename.sql": "ALTER TABLE books RENAME TO book; ALTER TABLE book ADD isbn TEXT;" });
  await built("isbn");
  app.edit("src/columns.js", "´id´", "´price AS cost´");
  await built("AS cost");
  expect(app.dts).toContain("cost: number | null");
  app.edit("src/one.sql", "first", "second");
  await built("second");

  app.put({ "src/unused.js": `${TAGS}export const unused = sql("unused")´SELECT titel FROM book´;` });
  await eventually(() => expect(ends.at(-1)).toContain("src/unused.js:2:44"));
  app.edit("src/unused.js", "titel", "title");
  await built("isbn");
  const prepare = vi.spyOn(Database.prototype, "prepare");
  onTestFinished(() => prepare.mockRestore());
  app.edit("src/main.js", "*", "title AS heading");
  await built("AS heading");
  const prepared = prepare.mock.calls.join("\n");
  expect(prepared).toContain("AS heading");
  expect(prepared).not.toMatch(/AS cost|second/);
  const { dts } = app;
  expect(dts).toContain("UnusedRow");
  rmSync(app.path("src/typed-sql.d.ts"));
  await eventually(() => expect(app.dts).toBe(dts));
});

test.each(["vite", "esbuild"])(
  "in %s, rows and new types start no build, and a new column starts one",
  async (name) => {
    const app = new App({ ...FILES, "schema.sql": undefined });
    const db = new Database(app.path("app.db")).exec(`PRAGMA journal_mode = WAL; ${SCHEMA}`);
    onTestFinished(() => void db.close());
    const { ends, built } = await watching(app, BUNDLERS[name].watch);
    db.exec("INSERT INTO book (title) VALUES ('Emma')");
    app.put({ "src/unused.js": `${TAGS}export const unused = sql("unused")´SELECT 1 AS one´;` });
    await eventually(() => expect(app.dts).toContain("UnusedRow"));
    // A build that should not start can only be waited for; a slow machine makes this more lenient, not less.
    await pause(600);
    expect(ends).toEqual([undefined]);
    db.exec("ALTER TABLE book ADD isbn TEXT");
    await built("isbn");
  },
);
