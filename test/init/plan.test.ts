// What init would do to each kind of project. command.test.ts runs the command, and then the tools that it has set up.
import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { unsupported } from "../../packages/unplugin-typed-sql/lib/dialects/package-versions.js";
import { RANGES } from "../../packages/unplugin-typed-sql/lib/init/packages.js";
import { folderWith, outside, planOf, SCHEMA, setUp } from "./support.ts";

const away = outside();
afterAll(() => rmSync(away, { recursive: true }));

const BASE = { "package.json": {}, "schema.sql": SCHEMA, "src/main.ts": "", "tsconfig.json": { include: ["src"] } };
const withManifest = (manifest, files = {}) => setUp({ ...BASE, "package.json": manifest, ...files }, away);

describe("a config file", () => {
  const page = readFileSync(new URL("configs.md", import.meta.url), "utf8");
  const cases = Array.from(page.matchAll(/^## (.*)\n\n```diff (\S+)\n([^]*?)^```/gm), ([, title, name, diff]) => {
    const without = (mark: string) => diff.replace(new RegExp(`^\\${mark}.*\\n`, "gm"), "").replace(/^./gm, "");
    return { title, name, before: without("+"), after: without("-") };
  });

  test.each(cases)("$title", async ({ title, name, before, after }) => {
    const asOnWindows = (text: string) => `\uFEFF${text.replaceAll("\n", "\r\n")}`;
    for (const saved of before.startsWith("#!") ? [String] : [String, asOnWindows]) {
      const { project, steps } = await withManifest({}, { [name]: saved(before) });
      expect(project.read(name)).toBe(saved(after));
      expect(steps.includes(`Add this to ${name}`)).toBe(title.startsWith("printed"));
    }
  });

  test("the printed line has its import", async () => {
    const { steps } = await withManifest({}, { "astro.config.mjs": "export default other;" });
    expect(steps).toBe(
      'Add this to astro.config.mjs, which could not be edited safely:\n  import typedSql from "unplugin-typed-sql/vite";\n  vite: { plugins: [typedSql()] }',
    );
  });

  test("each one that a script names is edited, unless it takes in one that is", async () => {
    const scripts = {
      build: "vite build -c config/server.mjs && vite build --config=config/client.ts",
      e2e: "vitest run --config './vitest.e2e.ts'",
      unit: "vitest run --config vitest.unit.ts",
    };
    const plain = ["vite.config.ts", "config/server.mjs", "config/client.ts", "vitest.e2e.ts"];
    const { draft, steps } = await withManifest(
      { scripts, devDependencies: { vite: "8", vitest: "4" } },
      {
        ...Object.fromEntries(plain.map((name) => [name, "export default {};"])),
        "vitest.unit.ts": 'import vite from "./vite.config";\nexport default { ...vite };',
      },
    );
    expect(draft.changes.filter(({ after }) => after.includes("typedSql()")).map(({ name }) => name)).toEqual(plain);
    expect(steps).toBe("");
  });

  test("one that is not in UTF-8 is left as it is", async () => {
    const bytes = Buffer.from("// caf\xe9\nexport default {};", "latin1");
    const { project, steps } = await withManifest({}, { "vite.config.js": bytes });
    expect(readFileSync(project.path("vite.config.js"))).toEqual(bytes);
    expect(steps).toContain("Add this to vite.config.js");
  });

  test.each([
    [{ devDependencies: { vite: "8" } }, ["vite.config.mjs"]],
    [{ devDependencies: { vite: "8", vitest: "4" }, scripts: { dev: "vite" } }, ["vite.config.mjs"]],
    [
      { dependencies: { next: "16" }, devDependencies: { vite: "8", vitest: "4" } },
      ["next.config.mjs", "vitest.config.mjs"],
    ],
    [{ dependencies: { nuxt: "4", vite: "8" } }, ["nuxt.config.mjs"]],
    [{ devDependencies: { tsup: "9" }, tsup: { entry: ["src/main.ts"] } }, []],
    [{ devDependencies: { vite: "8" }, scripts: { build: "vite build --config other/vite.ts" } }, []],
  ])("is made where there is none, unless it would hide other options: %j", async (manifest, made) => {
    const { draft, steps } = await withManifest(manifest);
    expect(draft.changes.filter(({ before }) => before === undefined).map(({ name }) => name)).toEqual(made);
    expect(steps.includes("Add this to the config of")).toBe(!made.length);
  });
});

describe("scripts", () => {
  const REGISTER = "--import unplugin-typed-sql/register";
  const emitting = { "tsconfig.json": { compilerOptions: { outDir: "dist" }, include: ["src"] } };

  test.each([
    [
      "tsc, whose output needs no more",
      { build: "rimraf dist && tsc", start: "node dist/main.js", dev: "tsx watch src/main.ts", check: "tsc --noEmit" },
      { build: "rimraf dist && typed-sql compile && tsc -p .typed-sql", dev: `tsx watch ${REGISTER} src/main.ts` },
      emitting,
    ],
    [
      "tsc with a tsconfig of its own",
      { build: "tsc -p tsconfig.build.json" },
      { build: "typed-sql compile -p tsconfig.build.json && tsc -p .typed-sql" },
      { "tsconfig.build.json": { include: ["src"] } },
    ],
    [
      "tsc that only checks",
      { build: "tsc", start: "PORT=80 node --env-file=.env src/main.ts", seed: "node seed.ts" },
      { start: `PORT=80 node ${REGISTER} --env-file=.env src/main.ts` },
      { "tsconfig.json": { compilerOptions: { noEmit: true }, include: ["src"] } },
    ],
    [
      "tsc beside a bundler",
      { build: "tsc && vite build", start: "node dist/main.js" },
      {},
      { ...emitting, "vite.config.js": "export default {};" },
    ],
    [
      "Node.js alone",
      { start: "node .", test: "node --test" },
      { start: `node ${REGISTER} .`, test: `node ${REGISTER} --test` },
      {},
    ],
    [
      "NestJS",
      { build: "nest build", "start:dev": "nest start --watch", "start:prod": "node dist/main" },
      {
        build: "typed-sql compile -p tsconfig.build.json && nest build -p .typed-sql/tsconfig.json",
        "start:dev": `typed-sql generate && nest start --watch --exec "node --watch ${REGISTER}"`,
      },
      { "nest-cli.json": {}, "tsconfig.build.json": {} },
    ],
  ])("%s", async (_, scripts, edited, files) => {
    expect((await withManifest({ scripts }, files)).manifest.scripts).toEqual({ ...scripts, ...edited });
  });

  test.each([
    [{ scripts: { build: "tsc -b" } }, emitting, "typed-sql compile && tsc -p .typed-sql"],
    [{ scripts: { build: "esbuild src/main.ts --bundle" } }, {}, "The esbuild command takes no plugins"],
    [{ devDependencies: { jest: "30", "ts-jest": "29" } }, {}, '["unplugin-typed-sql/jest",{"transformer":"ts-jest"}]'],
    [{}, { "wrangler.toml": 'main = "src/worker.ts"' }, 'main = ".typed-sql/src/worker.ts"'],
    [
      { scripts: { test: "bun test" } },
      { "bunfig.toml": 'preload = ["./own.ts"]' },
      'preload = ["unplugin-typed-sql/register"]',
    ],
    [{}, {}, `node ${REGISTER} main.js`],
  ])("a line that cannot be added is printed: %j %j", async (manifest, files, line) => {
    expect((await withManifest(manifest, files)).steps).toContain(line);
  });

  test("Bun", async () => {
    const { project, steps } = await withManifest(
      { scripts: { start: "bun src/main.ts" } },
      { "bunfig.toml": "[install]\nexact = true\n" },
    );
    const preload = 'preload = ["unplugin-typed-sql/register"]\n';
    expect(project.read("bunfig.toml")).toBe(`${preload}[install]\nexact = true\n\n[test]\n${preload}`);
    expect(steps).toBe("");
  });

  test("Wrangler", async () => {
    const { project } = await withManifest({}, { "wrangler.json": { name: "shop", main: "src/main.ts" } });
    expect(JSON.parse(project.read("wrangler.json"))).toEqual({
      name: "shop",
      main: ".typed-sql/src/main.ts",
      build: { command: "npx typed-sql compile", watch_dir: ["src", "schema.sql"] },
    });
  });
});

describe("tsconfig", () => {
  const { "src/main.ts": _, ...noSrc } = { ...BASE, "lib/main.ts": "" };

  test.each([
    ['{\n  // Ours.\n  "include": ["lib"],\n}', '{\n  // Ours.\n  "include": ["typed-sql.d.ts", "lib"],\n}'],
    ['{ "files": ["lib/main.ts"] }', '{ "files": ["typed-sql.d.ts", "lib/main.ts"] }'],
    ['{ "extends": "./base.json" }', '{ "files": ["typed-sql.d.ts"], "extends": "./base.json" }'],
    [
      '{ "include": ["lib"], "exclude": ["*.d.ts"] }',
      '{ "files": ["typed-sql.d.ts"], "include": ["lib"], "exclude": ["*.d.ts"] }',
    ],
    ["{}", "{}"],
  ])("%s", async (before, after) => {
    const { project } = await setUp({ ...noSrc, "tsconfig.json": before, "base.json": { include: ["lib"] } }, away);
    expect(project.read("tsconfig.json")).toBe(after);
  });

  test("where a list of files would leave out all others, the user is told", async () => {
    const { project, steps } = await setUp({ ...noSrc, "tsconfig.json": '{ "exclude": ["*.d.ts"] }' }, away);
    expect(project.read("tsconfig.json")).toBe('{ "exclude": ["*.d.ts"] }');
    expect(steps).toContain('Make tsconfig.json include "typed-sql.d.ts"');
  });

  test("of those that are referenced, each with code gets the types, and the one for Vite's config does not", async () => {
    const { project, draft } = await withManifest(
      {},
      {
        "tsconfig.json": {
          files: [],
          references: ["./tsconfig.app.json", "./tsconfig.node.json", "./server"].map((path) => ({ path })),
        },
        "tsconfig.app.json": { include: ["src"] },
        "tsconfig.node.json": { include: ["vite.config.ts"] },
        "server/tsconfig.json": '{ "include": ["."] }',
        "server/main.ts": "",
        "vite.config.ts": "export default {};",
      },
    );
    expect(draft.changes.map(({ name }) => name).filter((name) => name.includes("tsconfig"))).toEqual([
      "server/tsconfig.json",
    ]);
    expect(project.read("server/tsconfig.json")).toBe('{ "include": ["../src/typed-sql.d.ts", "."] }');
  });

  test.each([
    ["main.ts", "tsconfig.json"],
    ["main.js", "jsconfig.json"],
  ])("%s with none gets a %s", async (name, config) => {
    const { project } = await setUp({ "schema.sql": SCHEMA, [name]: "" }, away);
    expect(JSON.parse(project.read(config))).toHaveProperty("compilerOptions");
  });
});

describe("packages", () => {
  const others = (listed = {}) => Object.keys(listed).filter((name) => !name.includes("typed-sql"));
  const POSTGRES = { "schema.sql": "CREATE TABLE book (id serial PRIMARY KEY, tags text[]);" };

  test.each([
    ["sqlite", {}, {}, ["better-sqlite3"], ["@types/better-sqlite3"]],
    ["sqlite", { "@libsql/client": "0.18" }, {}, ["@libsql/client"], ["better-sqlite3"]],
    ["sqlite", {}, { "src/db.ts": 'import { connect } from "typed-sql-runtime/node-sqlite";' }, [], ["better-sqlite3"]],
    ["postgres", {}, POSTGRES, ["pg"], ["@electric-sql/pglite", "@types/pg", "libpg-query"]],
    ["postgres", { postgres: "3" }, {}, ["postgres"], ["@electric-sql/pglite", "libpg-query"]],
    [
      "mysql",
      {},
      { "schema.sql": "CREATE TABLE book (id int AUTO_INCREMENT PRIMARY KEY);" },
      ["mysql2"],
      ["@guanmingchiu/sqlparser-ts"],
    ],
    [
      "postgres",
      { "better-sqlite3": "12" },
      { "src/db.ts": 'import { connect } from "typed-sql-runtime/pg";' },
      ["better-sqlite3", "pg"],
      ["@electric-sql/pglite", "@types/pg", "libpg-query"],
    ],
    ["duckdb", {}, { "schema.sql": "CREATE MACRO one() AS 1;" }, ["@duckdb/node-api"], []],
  ])("%s, with %j and %j", async (dialect, dependencies, files, toRun, toBuild) => {
    const { manifest, found } = await withManifest({ dependencies }, files);
    expect(found.dialect).toBe(dialect);
    expect([others(manifest.dependencies), others(manifest.devDependencies)]).toEqual([toRun, toBuild]);
    expect(manifest.dependencies).toMatchObject(dependencies);
  });

  test("a server needs pg, and not PGlite", async () => {
    const files = {
      "package.json": { dependencies: { postgres: "4" } },
      "main.js": "",
      ".env": "DATABASE_URL=postgres://me:secret@localhost/shop",
    };
    const { manifest, found } = await setUp(files, away);
    expect(others(manifest.devDependencies)).toEqual(["libpg-query", "pg"]);
    expect(found.schema).toBe("the database shop on localhost, from DATABASE_URL");
  });

  test("an extension's package comes with the PGlite that it fits", async () => {
    const { manifest } = await withManifest(
      {},
      { "schema.sql": "CREATE EXTENSION vector; CREATE TABLE item (embedding vector(3));" },
    );
    expect(manifest.devDependencies).toMatchObject({
      "@electric-sql/pglite": "0.5.8",
      "@electric-sql/pglite-pgvector": "0.0.9",
    });
  });

  test("no engine is installed on a guess", async () => {
    const { manifest, steps } = await withManifest({ dependencies: { pg: "8", mysql2: "3" } });
    expect(others(manifest.devDependencies)).toEqual([]);
    expect(steps).toContain("signs of more than one SQL dialect");
  });

  test("every version that is given can check queries", () => {
    expect(Object.entries(RANGES).filter(([name, range]) => unsupported(name, range.slice(1)))).toEqual([]);
  });

  test("package.json keeps its layout", async () => {
    const { project } = await withManifest(
      '\uFEFF{\r\n\t"dependencies": {\r\n\t\t"a": "1",\r\n\t\t"z": "1"\r\n\t}\r\n}\r\n',
    );
    expect(project.read("package.json")).toMatch(
      /^\uFEFF\{\r\n\t"dependencies": \{\r\n\t\t"a": "1",\r\n\t\t"better-sqlite3".*\r\n\t\t"typed-sql-runtime".*\r\n\t\t"z": "1"\r\n\t\},\r\n/,
    );
  });

  test.each([
    ["unplugin-typed-sql", "file:vendor/unplugin-typed-sql-0.1.0.tgz", "file:vendor/typed-sql-runtime-0.1.0.tgz"],
    [
      "unplugin-typed-sql",
      "https://example.com/unplugin-typed-sql-0.1.0.tgz",
      "https://example.com/typed-sql-runtime-0.1.0.tgz",
    ],
    ["unplugin-typed-sql", "git+file:///clone#abc", "git+file:///clone#abc"],
    ["unplugin-typed-sql", "github:owner/name", "github:owner/name"],
    ["typed-sql", "git+https://example.com/a.git", "git+https://example.com/a.git"],
    ["unplugin-typed-sql", "^0.1.0", "^0.1.0"],
  ])("beside %s from %s, the runtime is from %s", async (name, spec, runtime) => {
    const tarballs = { "vendor/typed-sql-runtime-0.1.0.tgz": "", "vendor/unplugin-typed-sql-0.1.0.tgz": "" };
    const { manifest } = await withManifest({ devDependencies: { [name]: spec } }, tarballs);
    expect(manifest.dependencies["typed-sql-runtime"]).toBe(runtime);
    expect(manifest.devDependencies["unplugin-typed-sql"]).toBe(spec);
  });
});

describe("the folder", () => {
  test("of a workspace's package takes our packages from where its root does", async () => {
    const workspace = folderWith(
      {
        "package.json": {
          workspaces: ["*"],
          devDependencies: { "unplugin-typed-sql": "file:unplugin-typed-sql-1.tgz" },
        },
        "unplugin-typed-sql-1.tgz": "",
        "typed-sql-runtime-1.tgz": "",
      },
      away,
    );
    const { manifest } = await setUp(BASE, workspace.root);
    expect(manifest.dependencies["typed-sql-runtime"]).toBe("file:../typed-sql-runtime-1.tgz");
    await expect(planOf(workspace)).rejects.toThrow("the root of a workspace");
  });

  test("inside a package is refused", async () => {
    await expect(planOf({ root: folderWith(BASE, away).path("src") })).rejects.toThrow("part of the package in ..");
  });

  test("with a broken package.json is refused", async () => {
    await expect(planOf(folderWith({ "package.json": '{ "name": ' }, away))).rejects.toThrow(
      "package.json is not valid JSON",
    );
  });

  test("that is new keeps its own scripts and files", async () => {
    const { manifest, start, project } = await setUp(
      { "package.json": { scripts: { start: "echo" } }, ".gitignore": "mine\n" },
      away,
    );
    expect([manifest.scripts.start, start, project.read(".gitignore")]).toEqual(["echo", "start:books", "mine\n"]);
  });

  test("keeps a link that leads nowhere", async () => {
    const project = folderWith({}, away);
    symlinkSync("elsewhere", project.path(".gitignore"));
    expect((await planOf(project)).draft.changes.map(({ name }) => name)).not.toContain(".gitignore");
  });

  test("is not written to if a file has changed since the plan", async () => {
    const project = folderWith({ ...BASE, "vite.config.js": "export default {};" }, away);
    const { draft } = await planOf(project);
    project.write({ "package.json": '{ "name": "edited" }' });
    expect(() => draft.write()).toThrow("package.json has changed");
    expect(project.read("vite.config.js")).toBe("export default {};");
  });
});
