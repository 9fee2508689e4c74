import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { FUNCTIONS } from "../../packages/unplugin-typed-sql/lib/dialects/sqlite/functions.js";
import { conforms, readDeclarations } from "../property/declared-types.ts";
import { TestProject } from "../support/project.ts";
import { openSqlite } from "../support/sqlite.ts";

const listed = new Database(":memory:").prepare("SELECT DISTINCT name, type, narg FROM pragma_function_list").all();

test("the table has every function that SQLite has, and no other", () => {
  const names = new Set(listed.map(({ name }) => name));
  expect([...names].filter((name) => !(name in FUNCTIONS))).toEqual([]);
  expect(Object.keys(FUNCTIONS).filter((name) => /^\w/.test(name) && !names.has(name))).toEqual(["regexp"]);
  const ruleKinds = (name: string) => [FUNCTIONS[name]].flat().map((rule) => !!rule.kind);
  expect(listed.filter(({ name, type }) => !ruleKinds(name).includes(type !== "s"))).toEqual([]);
});

const SCHEMA = `
  CREATE TABLE i (v INTEGER NOT NULL); CREATE TABLE r (v REAL NOT NULL); CREATE TABLE t (v TEXT NOT NULL); CREATE TABLE b (v BLOB NOT NULL); CREATE TABLE n (v TEXT);`;
const VALUES = {
  i: ["0", "-1", "2"],
  r: ["0.5", "-1.5"],
  t: ["''", "'a'", "'$'", "'$.a'", "'[]'", "'now'"],
  b: ["x''", "x'00'"],
  n: ["NULL"],
};

function tuples(length: number): string[][] {
  return length ? tuples(length - 1).flatMap((rest) => Object.keys(VALUES).map((table) => [...rest, table])) : [[]];
}

/** Functions of modules need their own tables, and the last two act outside the database. */
const UNCALLABLE =
  /^(fts|geopoly|rtree|bm25|highlight|snippet|offsets|matchinfo|optimize|match$|current_|load_extension|sqlite_log)/;

test("each function's result has its type, for awkward arguments of every kind", async () => {
  const raw = new Database(":memory:").exec(SCHEMA);
  const calls = new Map<string, string[]>();
  for (const { name, type, narg } of listed.filter((each) => !UNCALLABLE.test(each.name))) {
    for (const tables of (narg < 0 ? [0, 1, 2, 3] : [narg]).flatMap(tuples)) {
      // Of three arguments, two that differ are enough.
      if (new Set(tables).size > 2) continue;
      const args = tables.map((_, index) => `a${index}.v`);
      const call = /^\w/.test(name) ? `"${name}"(${args.join(", ")})` : args.join(` ${name} `);
      const from = tables.map((table, index) => `${table} a${index}`).join(", ");
      const where = tables.map((_, index) => `a${index}.rowid = #{p[${index}]}`).join(" AND ");
      const text = `SELECT ${call}${type === "w" ? " OVER ()" : ""} AS v${from && ` FROM ${from} WHERE ${where}`}`;
      try {
        raw.prepare(text.replace(/#\{.*?\}/g, "?"));
        calls.set(text.replaceAll("#{", "${"), tables);
      } catch {
        // Not a number of arguments that it takes.
      }
    }
  }
  const lines = [...calls.keys()].map((text, index) => `(p) => sql("q${index}")\`${text}\`,`);
  const project = new TestProject({
    "schema.sql": SCHEMA,
    "src/main.ts": `import { sql } from "typed-sql-runtime"; export default [${lines.join("\n")}];`,
  });
  const { default: compiled } = await project.load();
  const { queries, print } = readDeclarations(project.read("src/typed-sql.d.ts"));
  const db = openSqlite(
    SCHEMA +
      Object.entries(VALUES)
        .map(([table, values]) => `INSERT INTO ${table} VALUES (${values.join("), (")});`)
        .join(""),
  );
  const wrong = new Map();
  let checked = 0;
  for (const [index, [text, tables]] of [...calls].entries()) {
    const { row } = queries.get(`q${index}`);
    for (const rowids of tables.reduce(
      (all, table) => all.flatMap((ids) => VALUES[table].map((_, id) => [...ids, id + 1])),
      [[]],
    )) {
      const note = (result) =>
        wrong.set(
          text.split(" AS ")[0],
          `(${rowids.map((id, at) => VALUES[tables[at]][id - 1])}) is ${print(row)} but gave ${result}`,
        );
      try {
        const result = db.one(compiled[index](rowids));
        if (!conforms(result, row)) note(JSON.stringify(result));
        checked++;
      } catch (error) {
        if (error.code === "invalid-result") note(error.message);
      }
    }
  }
  expect(Object.fromEntries(wrong)).toEqual({});
  expect(checked).toBeGreaterThan(10_000);
});
