import { rmSync } from "node:fs";
import typedSql from "unplugin-typed-sql/vite";
import { build } from "vite";
import { expect, test } from "vitest";
import { COMPILERS, TYPE_ASSERTIONS } from "../support/project.ts";
import { openSqlite } from "../support/sqlite.ts";
import { App, SCHEMA, TAGS } from "./fixture.ts";

const FILES = {
  "src/books/get.sql": "-- One book.\nSELECT id, title FROM book WHERE id = :id;\n",
  "src/prices/get.sql": "SELECT price FROM book WHERE title = ?",
  "src/main.ts": `import type { Database } from "typed-sql-runtime";
import getBook, { type Row } from "./books/get.sql";
import getPrice from "./prices/get.sql";
${TYPE_ASSERTIONS}
export function use(db: Database) {
  const [book, price] = [db.one(getBook, { id: 1 }), db.one(getPrice, ["Emma"])] as const;
  type Checks = [Expect<Equal<typeof book, { id: number; title: string }>>, Expect<Equal<typeof book, Row>>, Expect<Equal<typeof price, { price: number | null }>>];
  // @ts-expect-error
  () => db.one(getBook, { id: "1" });
  return { ...book, ...price };
}`,
};

const database = () => openSqlite(`${SCHEMA} INSERT INTO book VALUES (1, 'Emma', 5)`);

test("two files of one name have their own types under each compiler, and run", async () => {
  const app = new App(FILES);
  expect((await app.load()).use(database())).toEqual({ id: 1, title: "Emma", price: 5 });
  for (const version of Object.keys(COMPILERS)) expect(await app.typecheck(version), version).toBe("");
});

test("with allowArbitraryExtensions the types also resolve under NodeNext, and the other file goes", async () => {
  const app = new App(FILES);
  await app.generate();
  app.edit(
    "tsconfig.json",
    '"module":"Preserve","moduleResolution":"Bundler"',
    '"module":"NodeNext","allowArbitraryExtensions":true',
  );
  await app.generate();
  expect(await app.typecheck()).toBe("");
  expect(app.read("src/books/get.sql.d.ts")).toBeUndefined();
});

test("the text is SQL and not JavaScript, and errors point into it", async () => {
  const text = "\uFEFFSELECT '\\n$' || '{x}\\' AS ´a´,\r\n  ...columns,\r\n  titel FROM book";
  const app = new App({
    "src/odd.sql": text,
    "src/columns.ts": `${TAGS}export const columns = sqlFragment´id + #{1} AS next´;`,
    "src/main.ts": 'export const odd = (await import("./odd.sql")).default;',
  });
  expect((await app.generate()).text).toContain("src/odd.sql:3:3 error unknown-column");
  expect(app.read("src/odd.sql.d.ts")).toMatch(/InvalidSql<.*titel/);
  app.edit("src/odd.sql", "titel", "title");
  expect(database().all((await app.load()).odd)).toEqual([{ a: "\\n${x}\\", next: 2, title: "Emma" }]);
});

test("a file can be inlined in a template", async () => {
  const app = new App({
    "src/cheap.sql": "SELECT * FROM book WHERE price < 10; -- cheap",
    "src/main.ts": `${TAGS}import cheap from "./cheap.sql"; export const query = sql("n")´SELECT count(*) AS n FROM (#{cheap})´;`,
  });
  expect(database().all((await app.load()).query)).toEqual([{ n: 1 }]);
  expect(await app.typecheck()).toBe("");
});

test("an empty file is an error in that file", async () => {
  const app = new App({ "src/empty.sql": "", "src/main.ts": 'import "./empty.sql";' });
  expect((await app.generate()).text).toMatch(/^src\/empty\.sql:1:1 error/);
});

test("?raw and ?url imports, comments and files that nothing imports are left alone", async () => {
  const app = new App({
    "src/seed.sql": "this is not SQL",
    "src/query.ts": `${TAGS}export const query = sql("q")´SELECT 1 AS one´;`,
    "src/main.ts": `// import seed from "./seed.sql";
export { default as seed } from "./seed.sql?raw";
export { default as url } from "./seed.sql?url";
export { default as schema } from "../schema.sql?raw";
export { default as code } from "./query.ts?raw";`,
  });
  await build({
    root: app.root,
    configFile: false,
    logLevel: "silent",
    plugins: [typedSql()],
    build: { ssr: "src/main.ts" },
  });
  expect({ ...(await app.import("dist/main.js")) }).toEqual({
    seed: "this is not SQL",
    url: expect.stringMatching(/^data:|seed/),
    schema: SCHEMA,
    code: app.read("src/query.ts"),
  });
  expect(app.read("src/seed.sql.d.ts")).toBeUndefined();
});

test("migrations, excluded files and text imports are no queries", async () => {
  const app = new App({
    "schema.sql": undefined,
    "migrations/1_init.up.sql": SCHEMA,
    "migrations/1_init.down.sql": "DROP TABLE book; DROP TABLE other;",
    "src/a.sql": "not SQL",
    "src/b.sql": "not SQL",
    "src/main.ts": `import "../migrations/1_init.up.sql"; import "../migrations/1_init.down.sql";
import "./a.sql"; import b from "./b.sql" with { type: "text" };`,
  });
  expect((await app.generate({ exclude: "src/a.sql" })).text).toBe("");
});

test("a numbered query file is not taken for a migration", async () => {
  const app = new App({
    "schema.sql": undefined,
    "db/migrations/1_init.sql": SCHEMA,
    "src/reports/01_titles.sql": "SELECT title FROM book",
    "src/reports/02_prices.sql": "SELECT price FROM book",
    "src/main.ts": 'import "./reports/01_titles.sql"; import "./reports/02_prices.sql";',
  });
  expect((await app.generate()).text).toBe("");
  expect(app.read("src/reports/01_titles.sql.d.ts")).toContain("title: string");
});

test("esbuild's own loader for .sql wins", async () => {
  const app = new App({ "src/a.sql": "not SQL", "src/main.ts": 'export { default } from "./a.sql";' });
  await app.build("src/main.ts", {}, { loader: { ".sql": "text" } });
  expect((await app.import("dist/bundle-1.mjs")).default).toBe("not SQL");
});

test("a left-over declaration file is removed, and a hand-written one never touched", async () => {
  const mine = "declare const text: string; export default text;";
  const app = new App({ ...FILES, "src/own.sql": "SELECT 1 AS one", "src/own.sql.d.ts": mine });
  await app.generate();
  for (const name of ["src/main.ts", "src/books/get.sql"]) rmSync(app.path(name));
  expect((await app.generate()).text).toBe("");
  expect(app.read("src/books/get.sql.d.ts")).toBeUndefined();
  app.put({ "src/main.ts": 'import "./own.sql";' });
  expect((await app.generate()).text).toContain("src/own.sql.d.ts is not a file that this plugin wrote");
  expect(app.read("src/own.sql.d.ts")).toBe(mine);
});
