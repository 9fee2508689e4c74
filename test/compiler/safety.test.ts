import { beforeAll, expect, test } from "vitest";
import { compile, complaints } from "../support/queries.ts";
import { openSqlite, thrownBy } from "../support/sqlite.ts";

const db = openSqlite();
let m;

beforeAll(async () => {
  m = await compile(`
    export { sql };
    export const cheap = (limit: number) => sqlFragment´price < #{limit} -- cheap´;
    const cases = { a: sqlFragment´id´, b: sqlFragment´title´ };
    export const matched = (key: "a" | "b") => sql("matched")´SELECT id FROM book ORDER BY #{sql.match(key, cases)}´;
    export const lookedUp = (key: "a" | "b") => sql("lookedUp")´SELECT id FROM book ORDER BY #{cases[key]}´;
    export const named = (key: "id" | "title") => sql("named")´SELECT id FROM book ORDER BY #{sql.id(key, ["id", "title"])}´;
    export const inserted = (row: { code: string; label: string }) => sql("inserted")´INSERT INTO shelf #{sql.values(row)}´;
    export const patched = (patch: { title?: string }) => sql("patched")´UPDATE book SET #{sql.set(patch, ["title"])}´;
    export const byId = (id: number) => sql("byId")´SELECT title FROM book WHERE id = #{id}´;
    export const byIds = (ids: number[]) => sql("byIds")´SELECT title FROM book WHERE id IN #{ids}´;
    export const optional = (on: boolean) => sql("optional")´SELECT id FROM book #{on && sqlFragment´WHERE 0´}´;
    export const holder = { where: sqlFragment´id = 1´ };
    export const held = () => sql("held")´SELECT id FROM book WHERE #{holder.where}´;
    export const loose = (table: string, order: string, ids: number[]) => sql.unchecked´
      SELECT id, in_print, cover FROM #{sql.id(table)} WHERE #{sql.or(cheap(1), sqlFragment´id IN (#{ids})´)} AND title NOT IN (#{byId(4)}) ORDER BY #{sql.raw(order)}´;`);
});

test.each([
  "__proto__",
  "constructor",
  "toString",
  "id; DROP TABLE book",
  "",
  undefined,
  ["a"],
  { toString: () => "a" },
])("the key %j is refused", (key) => {
  expect(thrownBy(() => db.all(m.matched(key)))).toMatchObject({
    code: "invalid-key",
    message: "matched: sql.match takes one of: a, b",
  });
  expect(thrownBy(() => db.all(m.named(key))).code).toBe("invalid-key");
});

test.each(["__proto__", "constructor", "price", 'title" = 1 --'])("the column %s is refused", (key) => {
  const extra = (fields: string) => JSON.parse(`{${fields}, ${JSON.stringify(key)}: 1}`);
  expect(thrownBy(() => db.run(m.patched(extra('"title": "x"')))).code).toBe("invalid-key");
  expect(thrownBy(() => db.run(m.inserted(extra('"code": "x", "label": "y"')))).code).toBe("invalid-key");
  expect(thrownBy(() => db.all(m.lookedUp(key))).code).toBe("invalid-fragment");
});

test("data never passes for a fragment, nor a fragment for a value", () => {
  const original = m.holder.where;
  for (const forged of [JSON.parse(JSON.stringify(original)), structuredClone(original), "1 = 1", m.cheap(1)]) {
    m.holder.where = forged;
    expect(thrownBy(() => db.all(m.held())).code).toBe("invalid-fragment");
  }
  expect(thrownBy(() => db.all(m.optional(0))).code).toBe("invalid-fragment");
  expect(thrownBy(() => db.all(m.byId(m.cheap(1))))).toMatchObject({ code: "invalid-fragment", query: "byId" });
  expect(thrownBy(() => db.all(m.byIds([m.cheap(1)]))).code).toBe("invalid-fragment");
  for (const query of [
    "SELECT 1",
    { text: "SELECT 1", values: [] },
    JSON.parse(JSON.stringify(m.byId(1))),
    m.cheap(1),
    undefined,
  ]) {
    expect(thrownBy(() => db.all(query)).code).toBe("invalid-fragment");
  }
});

test("sql.unchecked is built at run time, with its values bound and its names quoted", () => {
  const query = m.loose("book", "id DESC", [1, 4]);
  expect(query.values).toEqual([1, 1, 4, 4]);
  expect(db.all(query)).toEqual([
    { id: 2, in_print: 0, cover: null },
    { id: 1, in_print: 1, cover: new Uint8Array([1]) },
  ]);
  expect(thrownBy(() => db.all(m.loose("book` WHERE 1 --", "id", []))).message).toContain("no such table");
  expect(db.arrays(m.sql.unchecked`SELECT ${"'; --"}, 9007199254740993`)).toEqual([["'; --", 9007199254740993n]]);
  expect(thrownBy(() => m.sql.unchecked("SELECT 1")).code).toBe("invalid-fragment");
  expect(thrownBy(() => db.all(m.sql.unchecked`SELECT ${undefined}`)).code).toBe("invalid-value");
});

test.each([
  [
    "export const q = (where: Fragment) => sql´SELECT id FROM book WHERE #{where}´;",
    "`where` is a parameter",
    "sql.match",
  ],
  [
    "export const q = (o: { where: Fragment }) => sql´SELECT id FROM book WHERE #{o.where}´;",
    "is a parameter",
    "sql.match",
  ],
  [
    "interface O { where?: Fragment } export const q = ({ where }: O) => sql´SELECT id FROM book WHERE #{where}´;",
    "is a parameter",
    "sql.match",
  ],
  [
    "export const q = <F extends Fragment>(where: F) => sql´SELECT id FROM book WHERE #{where}´;",
    "`where` is a parameter",
    "sql.match",
  ],
  [
    "export const q = (make: () => Fragment) => sql´SELECT id FROM book WHERE #{make()}´;",
    "is a parameter",
    "sql.match",
  ],
  ["declare function make(): Fragment; sql´SELECT id FROM book WHERE #{make()}´;", "does not lead back", "sqlFragment"],
  ["declare const x: unknown; sql´SELECT id FROM book WHERE #{x as Fragment}´;", "does not lead back", "sqlFragment"],
  [
    "const m = new Map([['a', sqlFragment´1´]]); export const q = (k: string) => sql´SELECT id FROM book WHERE #{m.get(k)}´;",
    "pass through `Map`",
    "const object",
  ],
  [
    "export const q = (n: number[]) => sql´SELECT #{n.reduce((a, b) => sqlFragment´#{a} + #{b}´, sqlFragment´0´)}´;",
    "pass through `n.reduce`",
    "sql.join",
  ],
  [
    "export const q = (a: boolean, n: number) => sql´SELECT #{a ? sqlFragment´1´ : n}´;",
    "`n` does not lead back",
    "sqlFragment`${value}`",
  ],
  [
    "export const q = (a: boolean) => sql´SELECT 1 ORDER BY 1 #{a ? sqlFragment´ASC´ : 'DESC'}´;",
    "it is a string",
    "sqlFragment",
  ],
  ["export const q = (table: string) => sql´SELECT id FROM #{table}´;", "a value cannot stand here", "sql.id"],
  ["export const q = (text: string) => sql´SELECT #{sql.raw(text)}´;", "makes text at run time", "sql.unchecked"],
  [
    "export const q = (name: string) => sql´SELECT #{sql.id(name)}´;",
    "only works inside sql.unchecked",
    "list the names",
  ],
  [
    "export const q = (name: string, names: string[]) => sql´SELECT #{sql.id(name, names)}´;",
    "known at build time",
    '["a", "b"]',
  ],
  [
    "export const q = (s: string) => sql´SELECT #{sql.join([sqlFragment´1´], s)}´;",
    "a fragment or a constant",
    "sqlFragment",
  ],
  ["sql´SELECT #{[sqlFragment´1´]}´;", "an array of fragments", "sql.join"],
  ["const f = () => sqlFragment´1´; sql´SELECT #{f}´;", "holds a function", "call it"],
  [
    "const o: Record<string, Fragment> = {}; o.a = sqlFragment´1´; sql´SELECT #{o.a}´;",
    "is changed after it is made",
    "literal",
  ],
  ["import { gone } from './missing'; sql´SELECT 1 #{gone}´;", '"./missing"', "sqlFragment"],
])("%s says why it cannot be traced", async (main, why, fix) => {
  const [heading, , mark] = (await complaints(main)).split("\n");
  expect(heading).toContain("error untraceable");
  expect(heading).toContain(why);
  expect(mark).toContain(fix);
});

test("ordinary values are not taken for fragments", async () => {
  const main = `
    import type { Database } from "typed-sql-runtime";
    const fib = (n: number): number => (n < 2 ? n : fib(n - 1) + fib(n - 2));
    const settings = { on: false };
    export const flip = () => { settings.on = true; };
    const parts = [sqlFragment´1´];
    export const q = (db: Database, a: number | undefined, rows: { id: number }[]) => {
      let count = 0;
      for (const row of rows) count += row.id;
      return sql("q")´SELECT id FROM book WHERE id IN (#{fib(5)}, #{a ?? 1}, #{count}, #{parts.length}, #{db.value(sql("one")´SELECT 1 WHERE #{parts[0]}´)})
        OR id IN #{rows.map((row) => row.id)} OR in_print = #{!!a && a > 1} #{settings.on && sqlFragment´LIMIT 1´}´;
    };`;
  const { q, flip } = await compile(main);
  expect(q(db, undefined, [{ id: 2 }]).values).toEqual([5, 1, 2, 1, 1, "[2]", 0]);
  flip();
  expect(q(db, 1, []).text).toContain("LIMIT 1");
});
