import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { App, eventually, SCHEMA, TAGS } from "../bundlers/fixture.ts";
import { CLI } from "../support/project.ts";

const MAIN = { "src/main.ts": `${TAGS}export const titles = sql("titles")´SELECT title FROM book´;` };

test("check fails on missing and stale types, writes nothing, and passes after generate", async () => {
  const app = new App(MAIN);
  expect(await app.cli("check")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("src/typed-sql.d.ts is missing"),
  });
  expect(app.dts).toBeUndefined();
  expect(await app.cli("generate")).toMatchObject({
    code: 0,
    output: "using schema.sql (sqlite)\nwrote src/typed-sql.d.ts\n",
  });
  app.write({ "src/typed-sql.d.ts": app.dts!.replaceAll("\n", "\r\n") });
  expect((await app.cli("check")).code).toBe(0);
  app.edit("schema.sql", " NOT NULL", "");
  expect(await app.cli("check")).toMatchObject({ code: 1, stderr: expect.stringContaining("is out of date") });
});

test("generate fails on invalid SQL, and check --format json prints only JSON", async () => {
  const app = new App(MAIN);
  app.edit("src/main.ts", "title FROM", "titel FROM");
  expect(await app.cli("generate")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^src\/main\.ts:2:44 error/),
  });
  const { code, stdout } = await app.cli("check", "--format", "json");
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toEqual({
    version: 1,
    diagnostics: [
      {
        severity: "error",
        code: "unknown-column",
        message: 'table "book" has no column "titel"',
        file: "src/main.ts",
        line: 2,
        column: 44,
        endLine: 2,
        endColumn: 49,
        hint: 'did you mean "title"?',
        notes: [],
      },
    ],
  });
});

test.each([
  [["--help"], 0, "Commands:"],
  [["generate", "--help"], 0, "--watch"],
  [["check", "-h"], 0, "--format"],
  [[], 2, "name a command"],
  [["generat"], 2, 'did you mean "generate"'],
  [["check", "--fix"], 2, "--fix"],
  [["check", "--format", "xml"], 2, "text and json"],
  [["check", "--root", "nowhere"], 2, "nowhere does not exist"],
  [["check", "--config", "nothing.ts"], 1, "nothing.ts does not exist"],
])("typed-sql %j exits with %i", async (args, code, text) => {
  expect(await new App().cli(...args)).toMatchObject({ code, output: expect.stringContaining(text) });
});

test("only --name edits a source file", async () => {
  const app = new App({
    "web/schema.sql": SCHEMA,
    "web/src/a.ts": `${TAGS}export const ids = sql´SELECT id FROM book´;`,
  });
  await app.cli("generate", "--root", "web");
  expect(app.read("web/src/a.ts")).toContain("= sql`");
  await app.cli("generate", "--root", "web", "--name");
  expect(app.read("web/src/a.ts")).toContain('= sql("ids")`');
  expect(app.read("web/src/typed-sql.d.ts")).toContain("IdsRow");
});

test("generate --watch follows changes and errors, and stops cleanly", async () => {
  const app = new App({ ...MAIN, "schema.sql": undefined });
  const child = spawn(process.execPath, [CLI, "generate", "--watch"], { cwd: app.root });
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (output += data));
  await eventually(() => expect(output).toMatch(/no database schema[^]*watching for changes/));
  app.put({ "db/migrations/1_init.sql": SCHEMA });
  await eventually(() => expect(output).toContain("no errors"));
  app.put({ "src/deep/er/more.ts": `${TAGS}export const more = sql("more")´SELECT price FROM book´;` });
  await eventually(() => expect(app.dts).toContain("MoreRow"));
  rmSync(app.path("src/deep"), { recursive: true });
  await eventually(() => expect(app.dts).not.toContain("MoreRow"));
  app.put({ "typed-sql.config.ts": 'export default { columns: { "book.id": "bigint" } };' });
  await eventually(() => expect(app.dts).toContain("id: bigint"));
  child.kill("SIGTERM");
  expect(await once(child, "exit")).toEqual([0, null]);
});
