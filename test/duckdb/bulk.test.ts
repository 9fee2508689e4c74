// Many rows of sql.values go as one list for each column. They must land just as they do one at a time.
import fc from "fast-check";
import { connect } from "typed-sql-runtime/duckdb";
import { afterAll, expect, test } from "vitest";
import { duckdbProject, openDuckdb, OPTIONS } from "./support.ts";

const schema = `
  CREATE SEQUENCE ids;
  CREATE TABLE sample (
    n INTEGER NOT NULL, whole BIGINT, single FLOAT, ratio DOUBLE, money DECIMAL(12, 2), words TEXT, flag BOOLEAN,
    moment TIMESTAMP, doc JSON, tags TEXT[], bytes BLOB
  );
  CREATE TABLE stock (id INTEGER DEFAULT nextval('ids'), code TEXT PRIMARY KEY, amount TINYINT NOT NULL DEFAULT 7);`;
const project = duckdbProject(
  `export const add = (rows) => sql´INSERT INTO sample #{sql.values(rows)}´;
   export const stored = sql´SELECT to_json(sample)::TEXT AS row FROM sample´;
   export const addReturning = (rows) => sql´INSERT INTO sample #{sql.values(rows)} RETURNING n, words, ratio´;
   export const restock = (rows, extra) => sql´
     WITH unused AS (SELECT #{extra}::INTEGER) INSERT INTO stock #{sql.values(rows)}
     ON CONFLICT (code) DO UPDATE SET amount = excluded.amount + #{extra} RETURNING code, amount´;
   export const replace = (rows) => sql´INSERT OR REPLACE INTO stock #{sql.values(rows)}´;
   export const raise = (rows, adds) => sql´INSERT INTO stock #{sql.values(rows)}
     #{adds && sqlFragment´ON CONFLICT (code) DO UPDATE SET amount = stock.amount + excluded.amount´}´;
   export const stock = sql´SELECT code, amount FROM stock ORDER BY id´;`,
  { "schema.sql": schema },
);
const queries = await project.load("src/main.ts", OPTIONS);
const { client, close } = await openDuckdb(schema);
afterAll(close);
let lastText = "";
const db = connect(client, { onQuery: ({ text }) => void (lastText = text) });

/** Writes the rows in one call and then a few at a time, compares the tables, and says whether the first went as lists. */
async function landAlike(given) {
  const rows = given.map((row, n) => ({ n, ...row }));
  await db.exec("DELETE FROM sample");
  expect(await db.run(queries.add(rows))).toEqual({ changes: rows.length });
  const packed = lastText.includes("unnest");
  const together = await db.all(queries.stored);
  await db.exec("DELETE FROM sample");
  for (let start = 0; start < rows.length; start += 10) {
    await db.run(queries.add(rows.slice(start, start + 10)));
    expect(lastText).toContain("VALUES");
  }
  expect(together).toEqual(await db.all(queries.stored));
  return packed;
}

const cycle = (column, values) =>
  Array.from({ length: 20 }, (_, index) => ({ [column]: values[index % values.length] }));

test("generated rows land as they do in VALUES", async () => {
  const finite = { noNaN: true, noDefaultInfinity: true };
  const cells = {
    whole: fc.oneof(fc.integer(), fc.maxSafeInteger(), fc.bigInt(-(2n ** 62n), 2n ** 62n)),
    single: fc.oneof(fc.float(finite), fc.double({ ...finite, min: -1e30, max: 1e30 })),
    ratio: fc.oneof(fc.double(finite), fc.integer()),
    money: fc.stringMatching(/^-?\d{1,9}(\.\d{1,6})?$/),
    words: fc.string({ unit: "binary" }),
    flag: fc.boolean(),
    moment: fc.date({ min: new Date("0001-01-01"), max: new Date("9999-01-01"), noInvalidDate: true }),
    doc: fc.dictionary(fc.string(), fc.string()),
    tags: fc.array(fc.string()),
  };
  const row = fc.record(Object.fromEntries(Object.entries(cells).map(([name, cell]) => [name, fc.option(cell)])));
  await fc.assert(
    fc.asyncProperty(fc.array(row, { minLength: 20, maxLength: 40 }), async (rows) => {
      expect(await landAlike(rows)).toBe(true);
    }),
    { numRuns: Number(process.env.BULK_RUNS ?? 10) },
  );
});

test.each([
  ["words", ["", "null", "NULL", '"', "\\", "\0", "[1]", "😀", null], true],
  ["words", [null], true],
  ["money", ["0.005", "-0.005", "0.0049999", "9.995", "-0", "007"], true],
  ["ratio", [-0, 0.1, 1e21, 1e20, 2 ** 63, 5e-324], true],
  ["words", ["a", "\ud83d"], false],
  ["money", ["1.5", "1e-3"], false],
  ["ratio", [0.5, NaN, Infinity], false],
  ["whole", [1, -(2n ** 63n)], false],
  ["bytes", [new Uint8Array([0, 255]), null], false],
  ["flag", [true, undefined], false],
])("awkward values of %s land alike (%#)", async (column, values, packed) => {
  expect(await landAlike(cycle(column, values))).toBe(packed);
});

test("defaults, other parameters, ON CONFLICT and RETURNING work, and a failure writes nothing", async () => {
  const rows = Array.from({ length: 600 }, (_, index) => ({ code: `c${599 - index}`, amount: index % 100 }));
  expect(await db.all(queries.restock(rows, 1))).toEqual(rows);
  expect(lastText).toContain("unnest");
  expect(await db.all(queries.stock)).toEqual(rows);
  const raised = rows.map((row) => ({ ...row, amount: row.amount + 2 }));
  await db.run(queries.restock(rows, 2));
  expect(await db.all(queries.stock)).toEqual(raised);
  const withLast = (amount) => db.run(queries.restock([...rows, { code: "last", amount }], 0));
  await expect(withLast(null)).rejects.toMatchObject({ code: "not-null-violation" });
  await expect(withLast(128)).rejects.toMatchObject({ code: "database" });
  expect(await db.all(queries.stock)).toEqual(raised);
});

/** How many statements a write took, and how many of them had lists. */
async function statementsFor(write) {
  const texts: string[] = [];
  const watched = Object.create(client, { prepare: { value: (text) => (texts.push(text), client.prepare(text)) } });
  await write(connect(watched));
  const inserts = texts.filter((text) => text.includes("INSERT"));
  return [inserts.length, inserts.filter((text) => text.includes("unnest")).length];
}

test.each([
  ["plain rows", 20_100, () => ({}), [2, 2]],
  ["an awkward value in the first large batch", 1100, (n) => n === 1050 && { ratio: Infinity }, [3, 2]],
  ["an awkward value in a later one", 20_600, (n) => n === 20_550 && { ratio: Infinity }, [3, 2]],
  ["long texts", 600, () => ({ words: "x".repeat(7000) }), [2, 2]],
])("a large write keeps each row once and in order: %s", async (_, length, change, statements) => {
  const rows = Array.from({ length }, (_, n) => ({ n, words: `row ${n}`, ratio: n / 8, ...change(n) }));
  await db.exec("DELETE FROM sample");
  const write = async (watched) => expect(await watched.all(queries.addReturning(rows))).toEqual(rows);
  expect(await statementsFor(write)).toEqual(statements);
  expect((await client.runAndReadAll("SELECT n, words, ratio FROM sample")).getRowObjects()).toEqual(rows);
});

test("a failure in the second large batch undoes the first", async () => {
  await db.exec("DELETE FROM sample");
  const rows = Array.from({ length: 21_000 }, (_, n) => ({ n: n === 20_999 ? null : n }));
  await expect(db.run(queries.add(rows))).rejects.toMatchObject({ code: "not-null-violation" });
  expect(await db.all(queries.stored)).toEqual([]);
});

test.each([
  ["DO UPDATE", (rows) => queries.restock(rows, 0), 2],
  ["OR REPLACE", (rows) => queries.replace(rows), 2],
  ["a sum, in a fragment", (rows) => queries.raise(rows, true), 3],
])("an upsert applies a key that is repeated 600 rows later: %s", async (_, upsert, amount) => {
  await db.exec("DELETE FROM stock");
  const rows = Array.from({ length: 600 }, (_, index) => ({ code: `c${index}`, amount: 1 }));
  await db.run(upsert([...rows, { code: "c0", amount: 2 }]));
  expect(await db.all(queries.stock)).toContainEqual({ code: "c0", amount });
});
