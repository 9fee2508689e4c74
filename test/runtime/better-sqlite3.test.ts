// What is particular to this driver. test/conformance covers what all drivers share.
import Database from "better-sqlite3";
import { connect } from "typed-sql-runtime/better-sqlite3";
import { beforeAll, expect, test, vi } from "vitest";
import { BOOK_DATA, BOOK_SCHEMA } from "../support/project.ts";
import { compile } from "../support/queries.ts";
import { openSqlite, thrownBy } from "../support/sqlite.ts";

let m;

beforeAll(async () => {
  m = await compile(`
    import type { Database } from "typed-sql-runtime";
    export { sql };
    export const ids = () => sql("ids")´SELECT id FROM book ORDER BY id´;
    export const tags = () => sql("tags")´SELECT count(*) AS n FROM tag´;
    export const addTag = (code: string) => sql("addTag")´INSERT INTO tag VALUES (#{code}, 1)´;
    export const addOrRollBack = (code: string) => sql("addOrRollBack")´INSERT OR ROLLBACK INTO tag VALUES (#{code}, 1)´;
    export const anyOf = (ids: number[]) => sql("anyOf")´SELECT id FROM book WHERE #{sql.or(...ids.map((id) => sqlFragment´id = #{id}´))}´;
    export const kindOf = (value: SqlValue) => sql("kindOf")´SELECT typeof(#{value}) AS kind´;
    export const path = (path: string) => sql("path")´SELECT json_extract('{}', #{path}) AS v´;
    export const search = (words: string) => sql("search")´SELECT rowid FROM note WHERE note MATCH #{words}´;
    export const numbers = () => sql("numbers")´SELECT pages, price FROM book WHERE id = 1´;
    export const weight = () => sql("weight")´SELECT weight FROM tag´;
    export const addReview = () => sql("addReview")´INSERT INTO review (book_id, stars) VALUES (1, 1)´;
    export const lists = {
      ids: (list: number[]) => sql("inIds")´SELECT id FROM book WHERE id IN (#{list})´,
      others: (list: number[]) => sql("notInIds")´SELECT id FROM book WHERE id NOT IN #{list}´,
      names: (list: string[]) => sql("inNames")´SELECT id FROM author WHERE name IN (#{list})´,
      covers: (list: Uint8Array[]) => sql("inCovers")´SELECT id FROM book WHERE cover IN (#{list})´,
      prices: (list: number[]) => sql("inPrices")´SELECT id FROM book WHERE price IN (#{list})´,
    };
    export function types(db: Database) {
      const [row, tuples, value] = [db.get(ids()), db.arrays(numbers()), db.value(tags())];
      const [a, b] = db.batch([ids(), tags()]);
      type Checks = [
        Expect<Equal<typeof row, { id: number } | undefined>>, Expect<Equal<typeof tuples, [number | null, number][]>>, Expect<Equal<typeof value, number>>,
        Expect<Equal<[typeof a, typeof b], [{ id: number }[], { n: number }[]]>>,
      ];
      const n: number = db.transaction((tx) => tx.transaction((inner) => inner.value(tags())), { mode: "immediate" });
      db.transaction(() => { throw new Error(); });
      db.transaction(() => JSON.parse(""));
      // @ts-expect-error
      db.transaction(async (tx) => tx.all(ids()));
      // @ts-expect-error
      db.transaction(() => (n ? Promise.resolve() : 1));
    }`);
});

test("a statement is prepared once, and those joined at run time stay bounded", () => {
  const db = openSqlite();
  const prepare = vi.spyOn(db.client, "prepare");
  for (let round = 0; round < 3; round++) for (const query of [m.ids(), m.anyOf([1, round])]) db.all(query);
  expect(prepare).toHaveBeenCalledTimes(2);
  for (let length = 3; length < 400; length++) db.all(m.anyOf(Array.from({ length }, () => 1)));
  prepare.mockClear();
  db.all(m.ids());
  db.all(m.anyOf([1, 2]));
  expect(prepare.mock.calls.map(([text]) => text)).toEqual([m.anyOf([1, 2]).text]);
});

test("a value is bound as its literal would be", () => {
  const db = openSqlite();
  expect([2, 2.5, 2n, true, "2", new Uint8Array(), null, 1e300].map((value) => db.value(m.kindOf(value))).join()).toBe(
    "integer,real,integer,integer,text,blob,null,real",
  );
  for (const value of [undefined, NaN, new Date(), {}, [1], 2n ** 63n])
    expect(thrownBy(() => db.value(m.kindOf(value))).code).toBe("invalid-value");
});

test("a number is never rounded", () => {
  const db = openSqlite();
  const read = (assignment: string) => (
    db.exec(`UPDATE book SET pages = 1, price = 1; UPDATE book SET ${assignment}`),
    () => db.arrays(m.numbers())[0]
  );
  expect(read("pages = -9007199254740991, price = 1e300")()).toEqual([-9007199254740991, 1e300]);
  for (const column of ["pages", "price"])
    expect(thrownBy(read(`${column} = 9007199254740993`))).toMatchObject({
      code: "unsafe-integer",
      message: expect.stringContaining(column),
    });
  expect(thrownBy(read("pages = 'many'")).code).toBe("invalid-result");
  db.exec("UPDATE tag SET weight = 1e18; INSERT INTO review VALUES (9007199254740992, 1, 1, NULL)");
  expect(db.get(m.weight())).toEqual({ weight: 1e18 });
  const result = db.run(m.addReview());
  expect([result.changes, thrownBy(() => result.lastInsertRowid).code]).toEqual([1, "unsafe-integer"]);
});

test("the client's own settings change nothing", () => {
  const db = connect(new Database(":memory:").exec(BOOK_SCHEMA + BOOK_DATA).defaultSafeIntegers());
  expect([db.get(m.ids()), db.run(m.addTag("z"))]).toEqual([{ id: 1 }, { changes: 1, lastInsertRowid: 3 }]);
});

test("lists take any length and any kind of item, and use an index", () => {
  const db = openSqlite();
  const found = (name: string, list) => db.arrays(m.lists[name](list)).join();
  const long = Array.from({ length: 100_000 }, (_, n) => n + 3);
  expect([[], [2], long].map((list) => found("ids", list))).toEqual(["", "2", "3,4"]);
  expect([[], [2], long].map((list) => found("others", list))).toEqual(["1,2,3,4", "1,3,4", "1,2"]);
  expect([
    found("names", ["Ash", "'\"\\", "ash"]),
    found("covers", [new Uint8Array([1]), Buffer.from("x")]),
    found("prices", [9.5, 3, Infinity]),
  ]).toEqual(["1", "1", "1,4"]);
  for (const query of [m.lists.ids([1]), m.lists.names(["a"])]) {
    expect(db.client.prepare(`EXPLAIN QUERY PLAN ${query.text}`).get(query.values).detail).toMatch(/^SEARCH/);
  }
  for (const list of [1, [undefined], Array.from({ length: 2 })])
    expect(thrownBy(() => found("ids", list)).code).toBe("invalid-value");
});

test("a query can run inside its own iterate, writes too, and leaving the loop frees it", () => {
  const db = openSqlite();
  const pairs = [];
  for (const outer of db.iterate(m.ids())) {
    for (const inner of db.iterate(m.ids()))
      if (pairs.push([outer.id, inner.id, db.all(m.ids()).length]) % 2 === 0) break;
    db.run(m.addTag(`t${outer.id}`));
  }
  expect([pairs.length, pairs.at(-1), db.value(m.tags())]).toEqual([8, [4, 2, 4], 6]);
  for (const _ of db.iterate(m.ids())) break;
  expect(() => db.client.close()).not.toThrow();
});

test("a transaction that awaits commits nothing, and its tx is dead", async () => {
  const db = openSqlite();
  const outcome = new Promise((resolve) => {
    const error = thrownBy(() =>
      db.transaction(async (tx) => {
        tx.run(m.addTag("before"));
        await Promise.resolve();
        resolve([error.code, thrownBy(() => tx.run(m.addTag("after"))).code]);
        tx.run(m.addTag("unhandled"));
      }),
    );
  });
  expect(await outcome).toEqual(["async-transaction", "transaction-closed"]);
  expect([db.value(m.tags()), db.client.inTransaction]).toEqual([2, false]);
});

test("once SQLite has rolled a transaction back, the rest of it cannot commit alone", () => {
  const db = openSqlite();
  const error = thrownBy(() =>
    db.transaction((tx) => {
      thrownBy(() => tx.run(m.addOrRollBack("a")));
      tx.run(m.addTag("alone"));
    }),
  );
  expect([error.code, db.value(m.tags())]).toEqual(["transaction-closed", 2]);
});

test("messages in which SQLite quotes a value are not repeated", () => {
  const db = openSqlite();
  for (const query of [m.path("hunter2"), m.search("hunter2:x"), m.search("hunter2 AND AND")]) {
    const error = thrownBy(() => db.all(query));
    expect([error.code, error.message.includes("hunter2"), error.cause.code]).toEqual([
      "database",
      false,
      "SQLITE_ERROR",
    ]);
  }
  db.exec("ALTER TABLE book RENAME COLUMN pages TO leaves");
  expect(thrownBy(() => db.all(m.numbers())).message).toBe("numbers: no such column: pages");
});
