import { sql } from "typed-sql-runtime";
import { fails, same, topic } from "./check.ts";
import { DECIMAL, divideSeven, nestedSample, ownersWithItems } from "./dialect.ts";
import { countItems } from "./items.ts";

const check = topic("values");

const MOMENT = new Date("2031-02-03T04:05:06.789Z");
const HUGE = 2n ** 53n + 1n;

const addSample = (row) => sql`INSERT INTO sample ${sql.values(row)}`;
const samples = sql`
  SELECT whole, big, ratio, price, flag, label, mood, payload, born, moment, doc FROM sample ORDER BY id`;

/** Writes each value to a column, and expects to read it back. */
async function roundTrip(db, column: string, values: unknown[]) {
  await db.run(addSample(values.map((value, id) => ({ id: id + 1, [column]: value }))));
  same(
    (await db.all(samples)).map((row) => row[column]),
    values,
  );
}

const ROUND_TRIPS = {
  integers: ["whole", [0, -1, 2 ** 31, -(2 ** 31) - 1, Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER]],
  "small bigints": ["big", [0n, -5n, 2n ** 40n]],
  floats: ["ratio", [0.1, -2.5, 3, 0.1 + 0.2, 2 ** 60, 1e300, 1e-300]],
  decimals: ["price", [DECIMAL]],
  booleans: ["flag", [true, false]],
  text: ["label", ["", "007", "null", 'it\'s "so" \\ ? $1 :a -- /*', "é漢😀", " a\r\n\tb ", "x".repeat(20_000)]],
  enums: ["mood", ["calm", "cross"]],
  bytes: ["payload", [new Uint8Array([0, 255, 39, 92]), new Uint8Array(), new Uint8Array([9, 8, 7, 6]).subarray(1, 3)]],
  dates: ["born", ["2031-02-03", "1969-12-31"]],
  timestamps: ["moment", [MOMENT, new Date("1999-12-31T23:59:59Z")]],
  JSON: ["doc", [{ a: [1, null, { b: 'é"' }], c: true }, [], [1, 2], "text", "12", 1.5, 3, false]],
} as const;

for (const [kind, [column, values]] of Object.entries(ROUND_TRIPS)) {
  check(`${kind} come back as they were written`, (db) => roundTrip(db, column, [...values, null]));
}

check(
  "bigints past 2^53 are exact",
  (db) => roundTrip(db, "big", [HUGE, -HUGE, 2n ** 63n - 1n, -(2n ** 63n)]),
  "bigint",
);

check(
  "a bigint past 2^53 that the driver cannot read is an error",
  async (db) => {
    await db.exec(`INSERT INTO sample (id, big) VALUES (1, ${HUGE})`);
    await fails("unsafe-integer", () => db.all(sql`SELECT big FROM sample`));
    await fails("unsafe-integer", () => db.all(sql.unchecked`SELECT big FROM sample`));
  },
  "no bigint",
);

check("a bigint parameter is compared exactly", async (db) => {
  await db.exec(`INSERT INTO sample (id, big) VALUES (1, ${HUGE - 1n}), (2, ${HUGE})`);
  same(await db.all(sql`SELECT id FROM sample WHERE big = ${HUGE}`), [{ id: 2 }]);
  same(await db.all(sql`SELECT id FROM sample WHERE big IN (${[HUGE, 1n]})`), [{ id: 2 }]);
});

check("a number past 2^53 is an error under every method", async (db) => {
  const whole = sql("whole")`SELECT whole FROM sample`;
  for (const stored of [HUGE, -HUGE, 2n ** 63n - 1n]) {
    await db.exec(`DELETE FROM sample; INSERT INTO sample (id, whole) VALUES (1, ${stored})`);
    for (const read of [db.all, db.arrays, db.get, db.one, db.value, (query) => db.iterate(query).next()]) {
      same((await fails("unsafe-integer", () => read(whole))).query, "whole");
    }
    await fails("unsafe-integer", () => db.batch([whole]));
    await fails("unsafe-integer", () => db.all(samples));
    await fails("unsafe-integer", () => db.all(nestedSample));
  }
});

check(
  "unchecked SQL gives an integer past 2^53 as a bigint",
  async (db) => {
    await db.exec(`INSERT INTO sample (id, whole, big) VALUES (1, 5, ${HUGE})`);
    same(await db.all(sql.unchecked`SELECT whole, big FROM sample`), [{ whole: 5, big: HUGE }]);
  },
  "bigint",
);

check("unchecked SQL gives numbers, text, bytes and null", async (db) => {
  const row = { whole: 5, ratio: 1.5, label: "12", payload: new Uint8Array([1, 2]), born: null };
  await db.run(addSample({ id: 1, ...row }));
  same(await db.all(sql.unchecked`SELECT whole, ratio, label, payload, born FROM sample`), [row]);
});

check("each type works as a condition's parameter", async (db) => {
  const payload = new Uint8Array([1, 2]);
  const row = { whole: 2 ** 40, ratio: 0.1, price: DECIMAL, flag: false, mood: "calm", born: "2031-02-03" };
  await db.run(addSample([{ id: 1, ...row, payload, moment: MOMENT }, { id: 2 }]));
  const found = sql`
    SELECT id FROM sample
    WHERE whole = ${row.whole} AND ratio = ${row.ratio} AND price = ${row.price} AND flag = ${row.flag}
      AND mood = ${row.mood} AND born = ${row.born} AND payload = ${payload} AND moment = ${MOMENT}`;
  same(await db.all(found), [{ id: 1 }]);
});

check("a timestamp with no zone is read as UTC", async (db) => {
  await db.exec("INSERT INTO sample (id, moment) VALUES (1, '2031-02-03 04:05:06.789')");
  same(await db.value(sql`SELECT moment FROM sample`), MOMENT);
});

check("count is a number; comparisons and EXISTS are booleans", async (db) => {
  same(await db.value(countItems), 3);
  const computed = sql`
    SELECT quantity > 15 AS many, note IS NULL AS blank, owner_id = 1 AS hers, 'item' AS kind,
      EXISTS (SELECT 1 FROM owner o WHERE o.id = i.owner_id) AS owned
    FROM item i WHERE id <> 2 ORDER BY id`;
  same(await db.arrays(computed), [
    [false, false, true, "item", true],
    [true, true, null, "item", false],
  ]);
});

check("an integer parameter acts as the literal would", async (db) => {
  same(await db.value(divideSeven(2)), 3);
  same(await db.all(sql`SELECT id FROM item ORDER BY id LIMIT ${1} OFFSET ${2}`), [{ id: 3 }]);
});

check("values nested in JSON are as they are in columns", async (db) => {
  const row = {
    whole: 2 ** 40,
    big: HUGE,
    ratio: 1.5,
    price: DECIMAL,
    flag: true,
    label: "[1]",
    mood: "cross",
    born: "2031-02-03",
    moment: MOMENT,
    doc: { a: [1, "b"] },
  };
  await db.run(addSample([{ id: 1, ...row }, { id: 2 }]));
  const nulls = Object.fromEntries(Object.keys(row).map((key) => [key, null]));
  same(await db.all(nestedSample), [{ nested: row }, { nested: nulls }]);
});

check("rows gathered in a JSON array are parsed", async (db) => {
  const items = [
    { name: "axe", many: false },
    { name: "bell", many: true },
  ];
  same(await db.all(ownersWithItems), [{ name: "Ada", items }]);
});

check("an integer past 2^53 in a JSON column is an error", async (db) => {
  await db.exec(`INSERT INTO sample (id, doc) VALUES (1, '{"n": ${HUGE}}')`);
  await fails("unsafe-integer", () => db.all(sql`SELECT doc FROM sample`));
});

check("what SQL cannot hold is refused before it is sent", async (db) => {
  const setLabel = (label) => sql`INSERT INTO sample (id, label) VALUES (1, ${label})`;
  for (const label of [undefined, Symbol(), () => "x", { toString: () => "x" }]) {
    await fails("invalid-value", () => db.run(setLabel(label)));
  }
  await fails("invalid-value", () => db.run(addSample({ id: 1, moment: new Date(NaN) })));
  same(await db.all(samples), []);
});
