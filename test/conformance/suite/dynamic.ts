import { sql, sqlFragment } from "typed-sql-runtime";
import { fails, same, topic } from "./check.ts";
import { AXE, idsOf } from "./items.ts";

const check = topic("dynamic queries");

const atLeast = (quantity: number) => sqlFragment`quantity >= ${quantity}`;

check("an optional fragment", async (db) => {
  const find = (least?: number) =>
    sql`SELECT id FROM item WHERE id < ${3} ${least !== undefined && sqlFragment`AND ${atLeast(least)}`} ORDER BY id LIMIT ${5}`;
  same(await idsOf(db, find()), [1, 2]);
  same(await idsOf(db, find(20)), [2]);
  same(await idsOf(db, find()), [1, 2]);
});

check("each variant has its own row type", async (db) => {
  const pick = (key) => {
    const column = sql.match(key, { name: sqlFragment`name AS x`, many: sqlFragment`quantity > 15 AS x` });
    return sql`SELECT ${column} FROM item WHERE id = 2`;
  };
  same(await db.one(pick("name")), { x: "bell" });
  same(await db.one(pick("many")), { x: true });
  await fails("invalid-key", () => db.one(pick("constructor")));
});

check("sql.id takes only a listed name", async (db) => {
  const sorted = (column, down: boolean) =>
    sql`SELECT id FROM item ORDER BY ${sql.id(column, ["name", "quantity"])} ${down ? sqlFragment`DESC` : sqlFragment`ASC`}`;
  same(await idsOf(db, sorted("name", true)), [3, 2, 1]);
  same(await idsOf(db, sorted("quantity", false)), [1, 2, 3]);
  await fails("invalid-key", () => db.all(sorted("note", true)));
});

check("sql.and and sql.or with none, one and both conditions", async (db) => {
  const both = (name?: string, least?: number) =>
    sql`SELECT id FROM item WHERE ${sql.and(name && sqlFragment`name = ${name}`, !!least && atLeast(least))} ORDER BY id`;
  const either = (name?: string, least?: number) =>
    sql`SELECT id FROM item WHERE ${sql.or(name && sqlFragment`name = ${name}`, !!least && atLeast(least))} ORDER BY id`;
  same([await idsOf(db, both()), await idsOf(db, either())], [[1, 2, 3], []]);
  same([await idsOf(db, both("axe")), await idsOf(db, either("", 20))], [[1], [2, 3]]);
  same([await idsOf(db, both("axe", 30)), await idsOf(db, either("axe", 30))], [[], [1, 3]]);
});

check("sql.join repeats a fragment", async (db) => {
  const named = (names: string[]) =>
    sql`SELECT id FROM item WHERE ${sql.join(
      names.map((name) => sqlFragment`name = ${name}`),
      sqlFragment` OR `,
    )} ORDER BY id`;
  same(await idsOf(db, named(["cup"])), [3]);
  same(await idsOf(db, named(["cup", "x", "axe"])), [1, 3]);
});

check("a query is inlined in another", async (db) => {
  const ownerNamed = (name: string) => sql`SELECT id FROM owner WHERE name = ${name}`;
  same(await idsOf(db, sql`SELECT id FROM item WHERE id > ${1} AND owner_id IN (${ownerNamed("Ada")})`), [2]);
});

check("sql.set skips undefined and writes null", async (db) => {
  const edit = (patch) => sql`UPDATE item SET ${sql.set(patch, ["quantity", "note"])} WHERE id = ${1}`;
  await db.run(edit({ quantity: undefined, note: null }));
  same(await db.one(sql`SELECT quantity, note FROM item WHERE id = 1`), { quantity: 10, note: null });
  await fails("empty-input", () => db.run(edit({})));
  await fails("invalid-key", () => db.run(edit({ name: "x" })));
});

check("unchecked SQL binds its values", async (db) => {
  const find = (name: string) =>
    sql.unchecked`SELECT id, name FROM ${sql.id("item")} WHERE name = ${name} ${sql.raw("ORDER BY id")}`;
  same(await db.all(find("axe")), [AXE]);
  same(await db.get(find("axe")), AXE);
  same(await db.all(find("x' OR 'a' = 'a")), []);
});

check("more distinct statements than are kept prepared", async (db) => {
  const numbered = (n: number) => sql.unchecked`SELECT id + ${sql.raw(String(n))} AS n FROM item WHERE id = ${1}`;
  const numbers = [...Array(270).keys(), 0, 1];
  same(
    await db.batch(numbers.map(numbered)),
    numbers.map((n) => [{ n: n + 1 }]),
  );
});
