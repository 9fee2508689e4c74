import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { App, count, SCHEMA, TAGS, VITE } from "../bundlers/fixture.ts";
import { serve } from "../dev/server.ts";
import { CLI, REPO } from "../support/project.ts";

const FILES = {
  "vite.config.ts": `import typedSql from "unplugin-typed-sql/vite";
const root = import.meta.dirname;
export default {
  plugins: [
    typedSql({ columns: { "book.id": "bigint" } }),
    { name: "framework", config: () => ({ resolve: { alias: { $lib: root + "/src/lib" } } }) },
    { name: "resolver", resolveId: (id) => (id === "app:order" ? root + "/src/lib/order.ts" : null) },
  ],
  resolve: { alias: [{ find: /^~(\\w+)$/, replacement: root + "/src/lib/$1.ts" }] },
};`,
  "both.js": `import { build } from "vite";
await Promise.all([build({ build: { outDir: "dist/client" } }), build({ build: { outDir: "dist/server", ssr: "src/main.ts" } })]);`,
  "index.html": '<script type="module" src="/src/main.ts"></script>',
  "src/lib/columns.ts": `${TAGS}export const columns = sqlFragment´id, title´;`,
  "src/lib/filter.ts": `${TAGS}export const filter = sqlFragment´price IS NOT NULL´;`,
  "src/lib/order.ts": `${TAGS}export const order = sqlFragment´title´;`,
  "src/main.ts": `${TAGS}import { columns } from "~columns";
import { filter } from "$lib/filter";
import { order } from "app:order";
export const books = sql("books")´SELECT #{columns} FROM book WHERE #{filter} ORDER BY #{order}´;`,
  "src/bare.ts": `${TAGS}export const bare = sql´SELECT * FROM book´;`,
  "src/bare.test.ts": `import { expect, test } from "vitest"; import { bare } from "./bare.ts";
test("compiled", () => expect(bare.text).toContain("title"));`,
};

test("the command, a one-file Vitest run, two builds at once and the dev server leave the same .d.ts", async () => {
  const app = new App(FILES);
  const bare = app.read("src/bare.ts");
  async function typesAfter(args: string[]) {
    rmSync(app.path("src/typed-sql.d.ts"), { force: true });
    const { code, output } = await app.node(...args);
    expect(code, output).toBe(0);
    return app.dts;
  }
  const expected = await typesAfter([CLI, "generate"]);
  expect(expected).toContain("type BooksRow = {\n  id: bigint;\n  title: string;");
  expect(
    await typesAfter([join(REPO, "node_modules/vitest/vitest.mjs"), "run", "--config", "vite.config.ts", "bare"]),
  ).toBe(expected);
  expect(await typesAfter(["both.js"])).toBe(expected);
  expect(app.read("src/bare.ts")).toBe(bare);

  rmSync(app.path("src/bare.ts"));
  rmSync(app.path("src/typed-sql.d.ts"));
  await serve(app, { configFile: app.path("vite.config.ts") }, false);
  expect(app.dts).toBe(expected);
});

test("vite build prints each error once, with no stack trace of ours", async () => {
  const app = new App(FILES);
  app.edit("src/lib/columns.ts", "title", "titel");
  const { code, output } = await app.node(VITE, "build");
  expect(code).toBe(1);
  expect(count(output, "src/lib/columns.ts:2:40 error unknown-column"), output).toBe(1);
  expect(output).not.toContain("unplugin-typed-sql/dist");
});

test("a config beside Vite's marks the project where Vite's root is a subfolder", async () => {
  const app = new App({
    "vite.config.ts":
      'import typedSql from "unplugin-typed-sql/vite"; export default { root: "web", plugins: [typedSql()] };',
    "typed-sql.config.ts": "export default {};",
    "web/index.html": "<p>",
    "src/server.ts": FILES["src/bare.ts"],
  });
  expect((await app.node(VITE, "build")).code).toBe(0);
  expect(app.dts).toContain("BookRow");
  expect((await app.node(CLI, "check")).code).toBe(0);
});

test("the command warns of a Vite config that does not load, and goes on", async () => {
  const app = new App({ "vite.config.ts": 'throw new Error("no key");', "src/bare.ts": FILES["src/bare.ts"] });
  expect(await app.cli("generate")).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/warning config: vite.config.ts .*no key/),
  });
});

test("what a Vite config prints or leaves running does not disturb the command", async () => {
  const app = new App({ "vite.config.ts": 'console.log("hello"); setInterval(() => {}, 1000); export default {};' });
  const { code, stdout } = await app.node(CLI, "check", "--format", "json");
  expect([code, JSON.parse(stdout).diagnostics[0].code]).toEqual([1, "stale"]);
});

test("a script that builds with esbuild exits by itself, on success and on failure", async () => {
  const app = new App({
    "schema.sql": SCHEMA,
    "src/main.ts": FILES["src/bare.ts"],
    "build.js": `import { build } from "esbuild"; import typedSql from "unplugin-typed-sql/esbuild";
await build({ entryPoints: ["src/main.ts"], outdir: "dist", plugins: [typedSql()] }).catch(() => (process.exitCode = 1));`,
  });
  expect((await app.node("build.js")).code).toBe(0);
  app.edit("src/main.ts", "*", "titel");
  const { code, output } = await app.node("build.js");
  expect(code).toBe(1);
  expect(count(output, "error unknown-column"), output).toBe(1);
});
