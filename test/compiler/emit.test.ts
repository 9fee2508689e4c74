import { readFileSync, statSync } from "node:fs";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { expect, test } from "vitest";
import { BOOK_SCHEMA, bookProject, COMPILERS } from "../support/project.ts";
import { compile } from "../support/queries.ts";
import { openSqlite } from "../support/sqlite.ts";

const HEAD = 'import { sql } from "typed-sql-runtime";';

test("the .d.ts is sorted, the same everywhere, and only written when it changes", async () => {
  const [a, b] = ['sql("b")´SELECT 1´;', 'sql("a")´SELECT 2´;'];
  const [first, second] = [bookProject(a + b), bookProject(b, { "src/z/other.ts": HEAD + a })];
  const { dts } = await first.generate();
  expect((await second.generate()).dts).toBe(dts);
  expect(dts.indexOf("    a:")).toBeLessThan(dts.indexOf("    b:"));
  expect(dts).not.toContain(".tmp");
  const before = statSync(first.path("src/typed-sql.d.ts"), { bigint: true });
  await first.generate();
  expect(statSync(first.path("src/typed-sql.d.ts"), { bigint: true })).toMatchObject({
    ino: before.ino,
    mtimeNs: before.mtimeNs,
  });
});

test("one bad query shows its message in tsc, and leaves the others' types in place", async () => {
  const project = bookProject(
    `sql("bad")´SELECT titel FROM book´; sql("good")´SELECT id FROM book´; type R = Expect<Equal<Row<"good">, { id: number }>>;`,
  );
  await project.generate();
  for (const version of Object.keys(COMPILERS)) {
    const output = await project.typecheck(version);
    expect(output.match(/error TS/g)).toHaveLength(1);
    expect(output).toContain('has no column \\"titel\\" (did you mean \\"title\\"?)');
  }
});

test("odd names stay text, in code and in types", async () => {
  const names = [
    "__proto__",
    "constructor",
    'a"b',
    "it's",
    "*/",
    "題名",
    "a b",
    "1",
    "class",
    "${x}`",
    "\\",
    "\u2028",
    "</script>",
    "a\nb",
    "?",
    "...x",
    "--",
  ];
  const schema = `CREATE TABLE "*/ odd" (${names.map((name) => `"${name.replaceAll('"', '""')}" INTEGER NOT NULL`).join(", ")});
    CREATE TABLE "date" (e TEXT NOT NULL CHECK (e IN ('a"b', '*/', '\\'))); CREATE TABLE "Date " (x); CREATE TABLE "1" (x);`;
  const project = bookProject(
    `
    import type { OddInsert } from "./typed-sql";
    export const all = sql("*/ it's \\"all\\"")´SELECT * FROM "*/ odd"´;
    export const add = (row: OddInsert) => sql("__proto__")´INSERT INTO "*/ odd" #{sql.values(row)}´;
    export const sorted = (strings: "a\\"b") => sql("date")´SELECT e FROM date, "*/ odd" WHERE e = #{strings} ORDER BY #{sql.id(strings, ['a"b', "*/"])}´;
    type R = Expect<Equal<Row<"*/ it's \\"all\\"">, { ${names.map((name) => `${JSON.stringify(name)}: number`).join("; ")} }>>;`,
  );
  project.write({ "schema.sql": schema });
  const { all, add, sorted } = await project.load();
  for (const version of Object.keys(COMPILERS)) expect(await project.typecheck(version)).toBe("");
  const db = openSqlite(schema);
  const row = Object.fromEntries(names.map((name, index) => [name, index]));
  db.run(add(row));
  expect(Object.entries(db.one(all))).toEqual(Object.entries(row));
  expect(Object.getPrototypeOf(db.one(all))).toBe(Object.prototype);
  expect(db.all(sorted('a"b'))).toEqual([]);
});

test("rows are right although production's columns are in another order", async () => {
  const { queries } = await compile(`export const queries = [
    sql´SELECT*FROM tag´, sql´SELECT t . * FROM tag t´, sql´UPDATE tag SET weight = weight RETURNING *´, sql´SELECT * FROM tag UNION SELECT * FROM tag´,
    sql´WITH c(code, weight) AS (SELECT * FROM tag) SELECT * FROM c´, sql´SELECT * FROM (SELECT * FROM main.tag)´,
    sql´/* typed-sql-ignore unnamed-column */ SELECT * FROM tag, (SELECT 1 + 1)´,
  ];`);
  const db = openSqlite("CREATE TABLE tag (extra, weight, code); INSERT INTO tag VALUES ('x', 0.5, 'a');");
  for (const query of queries) expect(db.arrays(query)[0].slice(0, 2), query.text).toEqual(["a", 0.5]);
});

test("a descriptor is a hoisted constant that a bundler drops when it is unused", async () => {
  const project = bookProject('export { used } from "./queries";', {
    "src/queries.ts": `import { sql, sqlFragment } from "typed-sql-runtime";
      export const used = () => sql´SELECT 'kept'´;
      export const plain = sql´SELECT 'dropped' AS v, id FROM book WHERE id IN #{[1]}´;
      export const dynamic = (on: boolean) => sql´SELECT 'dropped' WHERE #{sql.and(on && sqlFragment´'dropped'´)}´;`,
  });
  const bundle = readFileSync(await project.build("src/main.ts", {}, { external: [] }), "utf8");
  expect(bundle).toContain("kept");
  expect(bundle).not.toMatch(/dropped|sql\.match|was not compiled/);
  const { used } = await project.load();
  const descriptor = (query) => query[Object.getOwnPropertySymbols(query)[0]];
  expect(descriptor(used())).toBe(descriptor(used()));
});

test("source maps lead to each expression, in and after a template", async () => {
  const main = `\nexport const q = (first: number) => sql´\n  SELECT id FROM book\n  WHERE id = #{Math.abs(first)}´;\nexport const after = () => Math.sign(1);`;
  const project = bookProject(main);
  const bundle = await project.build("src/main.ts", {}, { sourcemap: true });
  const map = new TraceMap(readFileSync(`${bundle}.map`, "utf8"));
  const positionIn = (text: string, needle: string) => {
    const lines = text.slice(0, text.indexOf(needle)).split("\n");
    return { line: lines.length, column: lines.at(-1).length };
  };
  for (const needle of ["Math.abs", "Math.sign"]) {
    expect(originalPositionFor(map, positionIn(readFileSync(bundle, "utf8"), needle))).toMatchObject(
      positionIn(project.read("src/main.ts"), needle),
    );
  }
});

test("the types hold under the strictest settings of Vite's templates", async () => {
  const compilerOptions = {
    ...JSON.parse(bookProject("").read("tsconfig.json")).compilerOptions,
    module: "ESNext",
    moduleDetection: "force",
    verbatimModuleSyntax: true,
    erasableSyntaxOnly: true,
    noUnusedLocals: true,
    noUnusedParameters: true,
    noUncheckedIndexedAccess: true,
    exactOptionalPropertyTypes: true,
  };
  const project = bookProject("", {
    "schema.sql": BOOK_SCHEMA,
    "tsconfig.json": JSON.stringify({ compilerOptions, include: ["src"] }),
    "src/main.ts": `${HEAD} import type { Row } from "typed-sql-runtime";
      export const edit = (title: string | undefined) => sql("edit")´UPDATE book SET #{sql.set({ title })} RETURNING id´;
      export const id = (row: Row<"edit">): number => row.id;`,
  });
  await project.generate();
  for (const version of Object.keys(COMPILERS)) expect(await project.typecheck(version)).toBe("");
});
