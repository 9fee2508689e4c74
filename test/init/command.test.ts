// Nothing is installed here: the projects lie inside the repository, and use its packages. test/package installs for real.
import { spawnSync } from "node:child_process";
import { chmodSync, rmSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { CLI, REPO, run } from "../support/project.ts";
import { filesOf, folderWith, outside, QUERY, SCHEMA } from "./support.ts";

const away = outside();
afterAll(() => rmSync(away, { recursive: true }));

const init = (project) => project.cli("init", "--yes", "--no-install");
const npm = (project, ...args: string[]) => run("npm", args, { cwd: project.root });
const LISTING = "1554 Lazarillo de Tormes, anonymous\n1815 Emma, Jane Austen\n";

test.each([
  ["an empty folder", {}],
  ["a folder after npm init", { "package.json": { name: "app", type: "commonjs" } }],
])("%s becomes a project that starts, and a second run changes nothing", async (_, files) => {
  const project = folderWith(files);
  expect(await init(project)).toMatchObject({ code: 0, stdout: expect.stringContaining("wrote src/typed-sql.d.ts") });
  expect((await npm(project, "start")).output).toContain(LISTING);
  const made = filesOf(project);
  expect(await init(project)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("There is nothing to change."),
  });
  expect(filesOf(project)).toEqual(made);
});

describe("an existing project builds, runs and has its types", () => {
  const compilerOptions = { strict: true, module: "NodeNext", types: ["node"], skipLibCheck: true };
  const external = '["better-sqlite3"]';
  const TOOLS = join(REPO, "test/tools/frameworks/node_modules");

  test.each([
    [
      "Vite, with a root of its own",
      "vite build && node dist/main.js",
      {
        "vite.config.js":
          'export default { root: "lib", build: { ssr: "main.ts", outDir: "../dist", emptyOutDir: true } };',
      },
    ],
    [
      "esbuild",
      "node build.js && node dist/main.js",
      {
        "build.js": `import { build } from "esbuild";
await build({ entryPoints: ["lib/main.ts"], bundle: true, format: "esm", external: ${external}, outdir: "dist" });`,
      },
    ],
    [
      "tsc",
      "tsc && node dist/main.js",
      {
        "tsconfig.json": { compilerOptions: { ...compilerOptions, rootDir: "lib", outDir: "dist" }, include: ["lib"] },
      },
    ],
    ["tsx", "tsx lib/main.ts", {}],
  ])("on %s", async (_, start, files) => {
    const project = folderWith({
      "package.json": { type: "module", scripts: { start } },
      "tsconfig.json": { compilerOptions: { ...compilerOptions, noEmit: true }, include: ["lib"] },
      "db/migrations/001_book.sql": SCHEMA,
      "lib/main.ts": QUERY,
      "node_modules/.bin/.keep": "",
      ...files,
    });
    symlinkSync(join(TOOLS, ".bin/tsx"), project.path("node_modules/.bin/tsx"));
    expect(await init(project)).toMatchObject({ code: 0, stderr: "" });
    expect(await project.typecheck("7", ["--noEmit"])).toBe("");
    expect((await npm(project, "start")).output).toContain("EMMA\n");
  });
});

describe("it asks first", () => {
  const answer = (project, input: string) =>
    spawnSync(process.execPath, [CLI, "init", "--no-install"], { cwd: project.root, input, encoding: "utf8" });

  test.each(["n\n", "\n", ""])("and changes nothing after %j", (input) => {
    const project = folderWith({});
    const { status, stdout, stderr } = answer(project, input);
    expect(stdout).toMatch(/create migrations\/001_books.sql[^]*Go on\?/);
    expect([status, stderr.includes("add --yes"), filesOf(project)]).toEqual([1, input === "", {}]);
  });

  test("and does not wait for ever on a pipe that stays open", async () => {
    expect(await folderWith({}).cli("init")).toMatchObject({ code: 1, stderr: expect.stringContaining("add --yes") });
  });

  test.each(["y\n", "YES"])("and goes on after %j", (input) => {
    const project = folderWith({});
    expect(answer(project, input).status).toBe(0);
    expect(project.read("src/typed-sql.d.ts")).toContain("booksSince");
  });

  test("and shows the lines that it adds, with no password", () => {
    const project = folderWith({
      "package.json": { devDependencies: { "unplugin-typed-sql": "git+https://me:secret@example.com/a.git" } },
      "vite.config.js": "export default {\n  plugins: [],\n};\n",
    });
    const { stdout } = answer(project, "n\n");
    expect(stdout).toContain("edit vite.config.js\n    -   plugins: [],\n    + import typedSql");
    expect(stdout).toContain('"typed-sql-runtime": "git+https://***@example.com/a.git"');
    expect(stdout).not.toContain("secret");
  });
});

describe("it installs with the project's package manager", () => {
  /** Runs init with a stand-in for a package manager, which says how it was called. */
  function initWith(manager: string, files, exitCode: number, ...flags: string[]) {
    const project = folderWith(
      { ...files, [`.bin/${manager}`]: `#!/bin/sh\necho "${manager} got $*"; exit ${exitCode}` },
      away,
    );
    chmodSync(project.path(`.bin/${manager}`), 0o755);
    const env = { ...process.env, CI: "", PATH: project.path(".bin") + delimiter + process.env.PATH };
    return run(process.execPath, [CLI, "init", "--yes", ...flags, "--root", project.root], { env });
  }

  test.each([
    ["pnpm", { "pnpm-lock.yaml": "" }],
    ["yarn", { "package.json": { packageManager: "yarn@4.5.0" } }],
    ["bun", { "bun.lock": "" }],
  ])("%s", async (manager, files) => {
    expect((await initWith(manager, files, 0)).stdout).toMatch(
      new RegExp(`${manager} got install\n[^]*Next, run:\n  ${manager} (run )?start`),
    );
  });

  test("and says so if that fails", async () => {
    expect(await initWith("npm", { "package-lock.json": "" }, 1)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("npm install failed"),
    });
  });

  test("unless it is told not to", async () => {
    const { stdout } = await initWith("npm", { "package-lock.json": "" }, 0, "--no-install");
    expect(stdout).toContain("Next, run:\n  npm install\n");
    expect(stdout).not.toContain("npm got");
  });
});

test("a project with no schema is told how to get one", async () => {
  const { code, stdout } = await init(folderWith({ "package.json": {}, "vite.config.js": "export default {};" }));
  expect([code, stdout]).toEqual([0, expect.stringContaining("Write your tables in schema.sql")]);
});

test("an invalid query is reported, after the set-up", async () => {
  const project = folderWith({
    "package.json": {},
    "schema.sql": SCHEMA,
    "vite.config.js": "export default {};",
    "src/main.ts": QUERY.replace("SELECT title", "SELECT titel"),
  });
  expect(await init(project)).toMatchObject({ code: 1, stderr: expect.stringContaining('no column "titel"') });
  expect(project.read("vite.config.js")).toContain("typedSql()");
});
