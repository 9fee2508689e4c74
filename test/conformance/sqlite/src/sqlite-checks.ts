import { sql } from "typed-sql-runtime";
import { fails, same, topic } from "./check.ts";

const check = topic("SQLite");

const addChoice = (rows) => sql`INSERT INTO choice ${sql.values(rows)}`;

check("each per-column choice is stored in its format, and read back also from JSON", async (db) => {
  const moment = new Date("2031-02-03T04:05:06Z");
  const row = { iso: moment, seconds: moment, milliseconds: moment, done: true, tags: ["a"] };
  await db.batch([sql`DELETE FROM choice WHERE true`, addChoice(row)]);
  same(await db.one(sql`SELECT iso, seconds, milliseconds, done, tags FROM choice`), row);
  const nested = sql`
    SELECT json_object('iso', iso, 'seconds', seconds, 'milliseconds', milliseconds, 'done', done, 'tags', tags) AS x
    FROM choice`;
  same(await db.value(nested), row);
  same(await db.arrays(sql.unchecked`SELECT iso, seconds, milliseconds, done, tags FROM choice`), [
    ["2031-02-03T04:05:06.000Z", 1927857906, 1927857906000, 1, '["a"]'],
  ]);
});

check("a column with no type keeps each value's storage class", async (db) => {
  const values = [2, 2 ** 40, 2.5, "2", new Uint8Array([2]), null];
  await db.batch([sql`DELETE FROM choice WHERE true`, addChoice(values.map((anything) => ({ anything })))]);
  const classes = ["integer", "integer", "real", "text", "blob", "null"];
  same(
    await db.arrays(sql`SELECT anything, typeof(anything) AS class FROM choice ORDER BY id`),
    values.map((value, index) => [value, classes[index]]),
  );
});

check("an integer parameter becomes text as the literal would", async (db) => {
  same(await db.value(sql.unchecked`SELECT ${2} || ' ' || ${2 ** 40} || ' ' || ${true}`), "2 1099511627776 1");
  await db.exec("INSERT INTO sample (id, label) VALUES (1, '2'), (2, '02')");
  same(await db.all(sql.unchecked`SELECT id FROM sample WHERE label = ${2}`), [{ id: 1 }]);
});

check("a list of row values", async (db) => {
  const pairs = [
    [1, "axe"],
    [2, "cup"],
  ];
  same(await db.all(sql`SELECT id FROM item WHERE (id, name) IN (${pairs})`), [{ id: 1 }]);
});

check("NaN and a bigint past 64 bits are refused", async (db) => {
  await fails("invalid-value", () => db.all(sql`SELECT id FROM sample WHERE ratio = ${NaN}`));
  await fails("invalid-value", () => db.all(sql`SELECT id FROM sample WHERE big = ${2n ** 63n}`));
});
