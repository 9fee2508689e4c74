import { afterAll, describe, expect, test } from "vitest";
import { duckdbProject, openDuckdb, OPTIONS } from "./support.ts";

const MOMENT = new Date("2031-02-03T04:05:06.789Z");
const ID = "0190a0a0-0000-7000-8000-00000000abcd";
const AWKWARD = ["", "NULL", ` a,'b' "c" \\ [d] {e} `, "é😀\n\0"];
const BYTES = new Uint8Array([0, 39, 92, 120, 255]);

/** The SQL type, the TypeScript type, values that must come back as they were bound, and the config's choice. */
const TYPES = {
  tiny: ["UTINYINT", "number", [0, 255]],
  huge: ["HUGEINT", "number", [-Number.MAX_SAFE_INTEGER]],
  hugeChosen: ["HUGEINT", "bigint", [2n ** 127n - 1n, -(2n ** 127n) + 1n], "bigint"],
  unsignedHuge: ["UHUGEINT", "bigint", [2n ** 128n - 1n], "bigint"],
  endless: ["BIGNUM", "bigint", [10n ** 60n, -1n], "bigint"],
  digits: ["BIGINT", "string", ["9007199254740993"], "string"],
  single: ["FLOAT", "number", [1.5, Math.fround(0.1)]],
  double: ["DOUBLE", "number", [0.1, 1e300, NaN, -Infinity]],
  wide: ["DECIMAL(38, 10)", "string", ["1234567890123456789012345678.0123456789", "-0.0000000001"]],
  money: ["DECIMAL(10, 2)", "number", [12.34, -0.5], "number"],
  flag: ["INTEGER", "boolean", [true, false], "boolean"],
  words: ["TEXT", "string", AWKWARD],
  mood: ["ENUM ('a b', 'it''s')", `"a b" | "it's"`, ["a b", "it's"]],
  bytes: ["BLOB", "Uint8Array", [BYTES, new Uint8Array()]],
  bits: ["BIT", "string", ["0101"]],
  id: ["UUID", "string", [ID]],
  day: ["DATE", "string", ["2031-02-03", "0044-03-15 (BC)", "infinity", "-infinity"]],
  midnight: ["DATE", "Date", [new Date("1960-02-03")], "date"],
  clock: ["TIME", "string", ["04:05:06.000007"]],
  zonedClock: ["TIMETZ", "string", ["04:05:06+05:30"]],
  span: ["INTERVAL", "string", ["1 year 2 months 3 days 04:05:06.000007", "-1 day", "00:00:00"]],
  moment: [
    "TIMESTAMP",
    "Date",
    [MOMENT, new Date(-1), new Date("+012345-01-01T00:00Z"), new Date("-000043-03-15T00:00Z")],
  ],
  zoned: ["TIMESTAMPTZ", "Date", [MOMENT, new Date(-1)]],
  seconds: ["TIMESTAMP_S", "Date", [new Date(-1000)]],
  millis: ["TIMESTAMP_MS", "Date", [MOMENT]],
  nanos: ["TIMESTAMP_NS", "Date", [MOMENT]],
  exactNanos: ["TIMESTAMP_NS", "string", ["2031-02-03 04:05:06.123456789", "infinity"], "string"],
  unix: ["BIGINT", "Date", [MOMENT], "date-milliseconds"],
  doc: ["JSON", "JsonValue", [{ a: [1, null, "x"] }, "text", 1.5]],
  docText: ["TEXT", "JsonValue", [{ a: 1 }, "text"], "json"],
  texts: ["TEXT[]", "string[]", [AWKWARD, []]],
  bigs: ["BIGINT[]", "bigint[]", [[2n ** 62n]], "bigint"],
  grid: ["DOUBLE[2][]", "number[][]", [[[0.1, NaN]]]],
  vector: ["FLOAT[3]", "number[]", [[1, 2, 0.5]]],
  blobs: ["BLOB[]", "Uint8Array[]", [[BYTES]]],
  docs: ["JSON[]", "JsonValue[]", [[{ a: 1 }, "x"]]],
  record: [
    `STRUCT("a b" TIMESTAMPTZ, price DECIMAL(20, 2), ids UUID[], span INTERVAL, ok BOOLEAN)`,
    `{ "a b": Date | null; price: string | null; ids: string[] | null; span: string | null; ok: boolean | null }`,
    [
      { "a b": MOMENT, price: "123456789012345678.90", ids: [ID], span: "1 day", ok: false },
      { "a b": null, price: null, ids: null, span: null, ok: null },
    ],
  ],
  proto: ["STRUCT(__proto__ INTEGER)[1]", "{ __proto__: number | null }[]", [[JSON.parse('{"__proto__":1}')]]],
  counts: [
    "MAP(TEXT, INTEGER)",
    "{ key: string; value: number | null }[]",
    [["2", "1", "__proto__", ""].map((key, value) => ({ key, value: value || null })), []],
  ],
  byList: [
    "MAP(INTEGER[], DATE)",
    "{ key: number[]; value: string | null }[]",
    [[{ key: [1, 2], value: "2031-02-03" }]],
  ],
  either: [
    "UNION(n INTEGER, s TEXT)",
    "{ n: number | null; s: string | null }",
    [
      { n: 1, s: null },
      { n: null, s: "1" },
    ],
  ],
};

const entries = Object.entries(TYPES);
const schema = entries.map(([name, [type]]) => `CREATE TABLE t_${name} (n INTEGER, v ${type} NOT NULL);`).join("\n");
const project = duckdbProject(
  entries
    .map(
      ([name, [, type]]) => `
      export const ${name} = {
        insert: (n: number, v: ${type}) => sql´INSERT INTO t_${name} ${"#{sql.values({ n, v })}"}´,
        read: sql("${name}")´SELECT v FROM t_${name} ORDER BY n´,
        equal: (v: ${type}) => sql("${name}Equal")´SELECT n FROM t_${name} WHERE v = #{v}´,
        among: (v: (${type})[]) => sql("${name}Among")´SELECT n FROM t_${name} WHERE v IN (#{v}) ORDER BY n´,
      };
      type _${name} = Expect<Equal<Row<"${name}">["v"], ${type}>>;`,
    )
    .join("") +
    `
    export const nested = sql´SELECT to_json({b: b.v, z: z.v, h: h.v, m: m.v, d: 0.0000001, i: 1 / 0}) AS j
      FROM t_bytes b, t_zoned z, t_hugeChosen h, t_money m WHERE b.n = 0 AND z.n = 0 AND h.n = 0 AND m.n = 0´;
    export const sum = sql("sum")´SELECT sum(v) + 1 AS total FROM t_hugeChosen´;
    type _sum = Expect<Equal<Row<"sum">, { total: bigint | null }>>;
    export const tooBig = sql´SELECT [9007199254740993::HUGEINT] AS v´;
    export const never = sql´SELECT 'infinity'::TIMESTAMP AS v´;
    export const fine = sql´SELECT TIMESTAMP '1969-12-31 23:59:59.999999' AS v´;
    export const lenient = sql´SELECT '[1, ",]",]'::JSON AS v´;
    export const variant = sql´SELECT {a: [1.5], b: DATE '2031-02-03'}::VARIANT AS v´;`,
  { "schema.sql": schema },
);
const columns = Object.fromEntries(entries.flatMap(([name, [, , , as]]) => (as ? [[`t_${name}.v`, as]] : [])));
const queries = await project.load("src/main.ts", { ...OPTIONS, columns });
const { db, close } = await openDuckdb(`SET TimeZone = 'Asia/Kolkata'; ${schema}`);
afterAll(close);

test("each column has its type", async () => {
  expect(await project.typecheck()).toBe("");
});

test.each(entries)("%s comes back as it was bound, and finds its row", async (name, [, , values]) => {
  const { insert, read, equal, among } = queries[name];
  for (const [n, value] of values.entries()) await db.run(insert(n, value));
  const rows = await db.all(read);
  expect(rows.map((row) => row.v)).toStrictEqual(values);
  for (const [n, { v }] of rows.entries()) expect(await db.all(equal(v))).toEqual([{ n }]);
  expect(await db.all(among(values))).toEqual(values.map((_, n) => ({ n })));
});

describe("reading", () => {
  test("a value inside JSON is as it is in a column", async () => {
    const j = { b: BYTES, z: MOMENT, h: 2n ** 127n - 1n, m: 12.34, d: "0.0000001", i: Infinity };
    expect(await db.value(queries.nested)).toStrictEqual(j);
  });

  test("what is computed from a bigint is one", async () => {
    expect(await db.value(queries.sum)).toBe(1n);
  });

  test("what the type cannot hold is an error", async () => {
    await expect(db.all(queries.tooBig)).rejects.toMatchObject({ code: "unsafe-integer" });
    await expect(db.all(queries.never)).rejects.toMatchObject({ code: "invalid-result" });
  });

  test("microseconds are cut off, also before 1970", async () => {
    expect(await db.value(queries.fine)).toEqual(new Date(-1));
  });

  test("JSON that only DuckDB accepts is parsed", async () => {
    expect(await db.value(queries.lenient)).toEqual([1, ",]"]);
  });

  test("a value of no known type has none of the driver's classes", async () => {
    expect(await db.value(queries.variant)).toStrictEqual({ a: ["1.5"], b: "2031-02-03" });
    const { unchecked } = await duckdbProject(
      "export const unchecked = (at) => sql.unchecked´SELECT #{at} AS at, MAP {1: (2, 'x'::BLOB)} AS m, '[1]'::JSON AS j, TIME '01:02' AS t´;",
    ).load("src/main.ts", OPTIONS);
    expect(await db.one(unchecked(MOMENT))).toStrictEqual({
      at: MOMENT,
      m: [{ key: 1, value: [2, new Uint8Array([120])] }],
      j: [1],
      t: "01:02:00",
    });
    await expect(db.one(unchecked({ a: 1 }))).rejects.toMatchObject({ code: "invalid-value" });
  });
});

test.each([
  ["tiny", 1.5],
  ["huge", 2 ** 60],
  ["words", 1],
  ["texts", "a"],
  ["texts", [undefined]],
  ["record", { price: "1" }],
  ["counts", { a: 1 }],
  ["either", { n: 1, s: "1" }],
  ["moment", "2031-02-03"],
])("%s refuses %o", async (name, value) => {
  await expect(db.run(queries[name].insert(9, value))).rejects.toMatchObject({ code: "invalid-value" });
});

test("text and values run on the bare driver", async () => {
  const { text, values } = queries.record.equal(TYPES.record[2][0]);
  expect((await db.client.runAndReadAll(text, values)).getRows()).toEqual([[0]]);
});
