import { join } from "node:path";
import typedSql from "unplugin-typed-sql/vite";
import { build } from "vite";
import { describe, expect, test } from "vitest";
import { App, eventually, hasTools, SCHEMA, TAGS, toolPath } from "../bundlers/fixture.ts";
import { serve } from "../dev/server.ts";
import { openSqlite } from "../support/sqlite.ts";
import { REPO, run, TYPE_ASSERTIONS } from "../support/project.ts";

function manifest(name: string, dependencies: string[], rest = {}) {
  const versions = dependencies.map((each) => [
    each,
    each.startsWith("@acme") ? "*" : `file:${join(REPO, "packages/runtime")}`,
  ]);
  return JSON.stringify({
    name,
    version: "1.0.0",
    type: "module",
    exports: "./src/index.ts",
    dependencies: Object.fromEntries(versions),
    ...rest,
  });
}

const FILES = {
  "schema.sql": undefined,
  "package.json": '{ "private": true, "workspaces": ["packages/*", "apps/*"] }',
  "pnpm-workspace.yaml": "packages: [packages/*, apps/*]\nlinkWorkspacePackages: true\n",
  "packages/parts/package.json": manifest("@acme/parts", ["typed-sql-runtime"]),
  "packages/parts/src/index.ts": `${TAGS}export const columns = sqlFragment´id´;`,
  "packages/db/package.json": manifest("@acme/db", ["typed-sql-runtime", "@acme/parts"]),
  "packages/db/migrations/1_init.sql": "CREATE TABLE book (id TEXT NOT NULL);",
  "packages/db/src/index.ts": 'export * from "./queries.ts";',
  "packages/db/src/queries.ts": `${TAGS}import { columns } from "@acme/parts";
export const theirs = sql("theirs")´SELECT #{columns} FROM book´;
export const everything = sql("everything")´SELECT * FROM book´;`,
  "apps/web/package.json": manifest("web", ["typed-sql-runtime", "@acme/db", "@acme/parts"]),
  "apps/web/schema.sql": SCHEMA,
  "apps/web/src/main.ts": `${TAGS}import { columns } from "@acme/parts";
export * from "@acme/db";
export const ours = sql("ours")´SELECT #{columns} FROM book´;`,
  "apps/admin/package.json": manifest("admin", ["typed-sql-runtime"]),
  "apps/admin/schema.sql": "CREATE TABLE staff (name TEXT NOT NULL);",
  "apps/admin/src/main.ts": `${TAGS}export const ours = sql("ours")´SELECT name FROM staff´;`,
};

const INSTALLERS = {
  npm: (repo: App) =>
    run("npm", ["install", "--offline", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd: repo.root }),
  ...(hasTools() && {
    pnpm: (repo: App) =>
      repo.node(toolPath("pnpm/bin/pnpm.cjs"), "install", "--offline", "--ignore-scripts", "--store-dir", ".store"),
  }),
};

describe.each(Object.entries(INSTALLERS))("in the layout of %s", (_name, install) => {
  test("linked packages resolve, keep their own databases and are watched, whatever is pre-bundled or external", async () => {
    const repo = new App(FILES);
    const { code, output } = await install(repo);
    expect(code, output).toBe(0);
    const root = repo.path("apps/web");
    const types = () => repo.read("apps/web/src/typed-sql.d.ts");
    const bypassing = { ssr: { external: true }, optimizeDeps: { include: ["@acme/db"] } };
    const { server, watching } = await serve(repo, { root, ...bypassing });
    const load = () => server.ssrLoadModule("/src/main.ts");
    expect(types()).toMatch(/type OursRow = {\n {2}id: number;[^]*type TheirsRow = {\n {2}id: string;/);
    expect((await load()).theirs.text).toMatch(/SELECT +id +FROM book/);
    expect((await server.transformRequest("/src/main.ts"))!.code).toContain("packages/db/src/index.ts");

    await watching(repo.path("packages/parts/src/index.ts"));
    repo.edit("packages/parts/src/index.ts", "´id´", "´id AS code´");
    await eventually(async () => expect((await load()).theirs.text).toContain("AS code"));
    expect((await load()).ours.text).toContain("AS code");
    await watching(repo.path("packages/db/migrations/1_init.sql"));
    repo.put({ "packages/db/migrations/2_isbn.sql": "ALTER TABLE book ADD isbn TEXT;" });
    await eventually(async () => expect((await load()).everything.text).toContain("isbn"));

    const served = types();
    const ssr = { external: ["@acme/db", "@acme/parts", "typed-sql-runtime"] };
    await build({
      root,
      configFile: false,
      logLevel: "silent",
      plugins: [typedSql()],
      ssr,
      build: { ssr: "src/main.ts" },
    });
    expect((await repo.import("apps/web/dist/main.js")).everything.text).toContain("isbn");
    expect(types()).toBe(served);

    expect((await repo.generate({ root: "apps/admin" })).text).toBe("");
    expect(repo.read("apps/admin/src/typed-sql.d.ts")).toContain("type OursRow = {\n  name: string;");
    expect(repo.read("apps/admin/src/typed-sql.d.ts")).not.toMatch(/book/i);
  });
});

test("an app with no schema of its own uses a package's queries, and can name that package's schema", async () => {
  const repo = new App({
    ...FILES,
    "apps/web/schema.sql": undefined,
    "apps/web/src/main.ts": 'export * from "@acme/db";',
  });
  for (const name of ["db", "parts"]) repo.link(`node_modules/@acme/${name}`, repo.path(`packages/${name}`));
  expect((await repo.generate({ root: "apps/web" })).text).toBe("");
  expect(repo.read("apps/web/src/typed-sql.d.ts")).toContain("TheirsRow");
  repo.put({ "apps/web/src/main.ts": FILES["apps/web/src/main.ts"] });
  expect((await repo.generate({ root: "apps/web" })).codes).toEqual(["schema"]);
  expect((await repo.generate({ root: "apps/web", schema: "../../packages/db/migrations" })).text).toBe("");
  expect(repo.read("apps/web/src/typed-sql.d.ts")).toContain("type OursRow = {\n  id: string;");
});

test("a compiled library runs, with its types, in an app that has no plugin", async () => {
  const library = new App({
    "package.json": manifest("library", [], {
      exports: { types: "./dist/index.d.ts", default: "./dist/bundle-1.mjs" },
    }),
    "src/cheap.sql": "SELECT title FROM book WHERE price < :limit",
    "src/index.ts": `${TAGS}import type { Database } from "typed-sql-runtime";
import cheap from "./cheap.sql";
export const byId = (id: number) => sql("byId")´SELECT id, title FROM book WHERE id = #{id}´;
export const prices = (db: Database) => db.all(sql("prices")´SELECT price FROM book´);
export const cheaper = (db: Database) => db.all(cheap, { limit: 10 });`,
  });
  await library.build("src/index.ts");
  for (const version of ["5.9", "7"]) {
    const flags = [
      "--noEmit",
      "false",
      "--declaration",
      "--emitDeclarationOnly",
      "--outDir",
      "dist",
      "--rootDir",
      "src",
    ];
    expect(await library.typecheck(version, ["-p", ".", ...flags])).toBe("");
    expect(library.read("dist/index.d.ts")).not.toMatch(/["']\.\//);
  }
  const app = new App({
    "schema.sql": undefined,
    "main.js": 'export * from "library";',
    "src/main.ts": `import type { Database } from "typed-sql-runtime"; import { byId, cheaper, prices } from "library";
${TYPE_ASSERTIONS}
declare const db: Database;
const [book, price, cheap] = [db.one(byId(1)), prices(db), cheaper(db)];
type Checks = [Expect<Equal<typeof book, { id: number; title: string }>>, Expect<Equal<typeof price, { price: number | null }[]>>, Expect<Equal<typeof cheap, { title: string }[]>>];`,
  });
  app.link("node_modules/library", library.root);
  expect(await app.typecheck()).toBe("");
  const db = openSqlite(`${SCHEMA} INSERT INTO book VALUES (1, 'Emma', 5)`);
  expect(db.one((await app.import("main.js")).byId(1))).toEqual({ id: 1, title: "Emma" });
  // An app that has the plugin leaves the compiled code alone, and needs no schema for it.
  expect((await app.load("main.js")).cheaper(db)).toEqual([{ title: "Emma" }]);
});
