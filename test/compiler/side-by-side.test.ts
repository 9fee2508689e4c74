// Files are compiled side by side. Each must get what it would get alone.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { Project } from "../../packages/unplugin-typed-sql/lib/project/project.js";
import { TestProject } from "../support/project.ts";

const SCHEMA = "CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT NOT NULL);";

const withQuery = (name, text) => `import { sql } from "typed-sql-runtime";\nexport default sql("${name}")\`${text}\`;`;

/** Opens a project, and gives `use` its compilation. */
async function withCompilation(root, use) {
  const project = new Project({}, { root });
  try {
    await project.update();
    await use(project, await project.inspect((compilation) => compilation));
  } finally {
    await project.close();
  }
}

test("a slow engine gets one statement at a time, and each file gets its own answer", async () => {
  const files = new TestProject({ "schema.sql": SCHEMA, "src/main.ts": "" });
  await withCompilation(files.root, async (project, { databases }) => {
    const { engine } = databases.own[0].database;
    const describe = engine.describe;
    let [running, most] = [0, 0];
    engine.describe = async (text) => {
      most = Math.max(most, ++running);
      await sleep(1);
      running--;
      return describe(text);
    };
    const numbers = Array.from({ length: 70 }, (_, n) => n);
    for (const n of numbers)
      files.write({ [`src/m${n}.ts`]: withQuery(`q${n}`, `SELECT ${n === 40 ? "nmae" : "name"} AS c${n} FROM t`) });
    await project.update();
    await project.writeDeclarations();

    expect(most).toBe(1);
    expect(project.diagnostics.map(({ code, at }) => [code, at.file.path])).toEqual([
      ["unknown-column", expect.stringMatching(/m40\.ts$/)],
    ]);
    const dts = files.read("src/typed-sql.d.ts");
    for (const n of numbers.filter((each) => each !== 40))
      expect(dts).toMatch(new RegExp(`Q${n}Row\\b[^}]*\\bc${n}: string`));
  });
});

test("the files of another package share one engine", async () => {
  const files = new TestProject({
    "app/package.json": '{ "type": "module" }',
    "app/schema.sql": "CREATE TABLE other (id INTEGER);",
    "app/src/main.ts": 'import "../../shared/a.ts";\nimport "../../shared/b.ts";',
    "shared/package.json": '{ "type": "module" }',
    "shared/schema.sql": SCHEMA,
    "shared/a.ts": withQuery("a", "SELECT id FROM t"),
    "shared/b.ts": withQuery("b", "SELECT name FROM t"),
  });
  await withCompilation(files.path("app"), (project, { units }) => {
    const [a, b] = [...units.values()].map(({ configured }) => configured);
    expect(project.diagnostics).toEqual([]);
    expect(a.settings.base).toMatch(/shared$/);
    expect(b).toBe(a);
  });
});
