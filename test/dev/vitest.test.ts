import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { App, eventually, TAGS, userEnv } from "../bundlers/fixture.ts";
import { REPO } from "../support/project.ts";

test("Vitest's watch mode runs a test again when the schema changes its query, and edits no source", async () => {
  const app = new App({
    "vitest.config.ts": 'import typedSql from "unplugin-typed-sql/vite"; export default { plugins: [typedSql()] };',
    "src/a.test.ts": `${TAGS}import { test } from "vitest"; test("a", () => console.log(sql´SELECT * FROM book´.text));`,
  });
  const before = app.read("src/a.test.ts");
  const args = [join(REPO, "node_modules/vitest/vitest.mjs"), "--watch", "--reporter=default"];
  const child = spawn(process.execPath, args, { cwd: app.root, env: userEnv() });
  const exited = once(child, "exit");
  onTestFinished(async () => void (child.kill(), await exited));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (output += data));
  await eventually(() => expect(output).toMatch(/price[^]*Waiting for file changes/));
  app.edit("schema.sql", "price", "cost");
  await eventually(() => expect(output).toContain("cost"));
  expect(app.read("src/a.test.ts")).toBe(before);
});
