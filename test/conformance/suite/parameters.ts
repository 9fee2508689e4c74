import { sql } from "typed-sql-runtime";
import { collect, fails, same, topic } from "./check.ts";
import { idsBetween } from "./dialect.ts";
import { idsOf } from "./items.ts";

const open = topic("open placeholders");

const byName = sql`SELECT id FROM item WHERE id = :id OR quantity = :id OR name = :name ORDER BY id`;

open("positional ones take an array", async (db) => {
  same(await idsOf(db, idsBetween, [2, 3]), [2, 3]);
  same(await idsOf(db, idsBetween, [1, 1]), [1]);
});

open("named ones take an object, and may repeat", async (db) => {
  same(await idsOf(db, byName, { name: "axe", id: 30 }), [1, 3]);
});

open("every method takes them", async (db) => {
  const args = { id: 2, name: "" };
  same(await db.arrays(byName, args), [[2]]);
  same(await db.get(byName, args), { id: 2 });
  same(await db.one(byName, args), { id: 2 });
  same(await db.value(byName, args), 2);
  same(await collect(db.iterate(byName, args)), [{ id: 2 }]);
  same((await db.run(sql`DELETE FROM item WHERE id = :id`, { id: 2 })).changes, 1);
});

open("they mix with holes", async (db) => {
  const mixed = sql`SELECT id FROM item WHERE id > ${1} AND quantity < :most AND name <> ${"x"}`;
  same(await idsOf(db, mixed, { most: 25 }), [2]);
});

open("a missing value is refused", async (db) => {
  await fails("invalid-value", () => db.all(byName, { id: 1 }));
  await fails("invalid-value", () => db.all(byName));
  await fails("invalid-value", () => db.all(idsBetween, [1]));
  await fails("invalid-value", () => db.all(idsBetween, [1, 2, 3]));
});

open("their marks in strings and comments are text", async (db) => {
  const marks = sql`
    SELECT 'it''s ? $1 :id' AS marks /* it's ? $2 :id */ FROM item -- it's ? $3
    WHERE id = ${1}`;
  same(await db.all(marks), [{ marks: "it's ? $1 :id" }]);
});

const list = topic("lists");

const among = (ids) => sql`SELECT id FROM item WHERE id IN (${ids}) ORDER BY id`;
const besides = (ids) => sql`SELECT id FROM item WHERE id NOT IN ${ids} ORDER BY id`;

list("an empty one matches nothing, and NOT IN everything", async (db) => {
  same(await idsOf(db, among([])), []);
  same(await idsOf(db, besides([])), [1, 2, 3]);
  same(await idsOf(db, sql`SELECT id FROM item WHERE owner_id NOT IN (${[]}) ORDER BY id`), [1, 2, 3]);
});

list("one item", async (db) => {
  same(await idsOf(db, among([2])), [2]);
  same(await idsOf(db, besides([2])), [1, 3]);
});

list("several items, with repeats", async (db) => {
  same(await idsOf(db, among([3, 1, 3, 9])), [1, 3]);
});

list("more items than a statement has parameters", async (db, { maxParams }) => {
  same(await idsOf(db, among(Array.from({ length: maxParams + 1 }, (_, index) => index + 2))), [2, 3]);
});

list("text stays text", async (db) => {
  const names = ['a"b', "c,d", "{e}", "NULL", "f\\g", "it's", "😀", "12"];
  await db.run(sql`INSERT INTO item ${sql.values(names.map((name, index) => ({ id: 10 + index, name })))}`);
  same(await db.value(sql`SELECT count(*) AS n FROM item WHERE name IN (${[...names, "c", "e", "012"]})`), 8);
});

list("floats, booleans, bytes and timestamps", async (db) => {
  const [payload, moment] = [new Uint8Array([0, 200]), new Date("2031-02-03T04:05:06.789Z")];
  await db.run(sql`INSERT INTO sample ${sql.values([{ id: 1, ratio: 0.1, flag: true, payload, moment }, { id: 2 }])}`);
  const found = sql`
    SELECT id FROM sample
    WHERE ratio IN (${[0.1, 2]}) AND flag IN (${[true]}) AND payload IN (${[payload]}) AND moment IN (${[moment]})`;
  same(await idsOf(db, found), [1]);
});

list("an item that is undefined is refused", async (db) => {
  await fails("invalid-value", () => db.all(among([1, undefined])));
});
