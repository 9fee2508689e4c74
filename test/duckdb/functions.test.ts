import { afterAll, expect, test } from "vitest";
import { FUNCTIONS } from "../../packages/unplugin-typed-sql/lib/dialects/duckdb/functions.js";
import { openDuckdb } from "./support.ts";

const { client, close } = await openDuckdb("");
afterAll(close);

const EDGES = {
  VARCHAR: ["''", "'a'", "'day'", "'('"],
  INTEGER: ["0", "-1", "5"],
  BIGINT: ["0", "-1", "5"],
  DOUBLE: ["0", "-1", "'nan'", "'inf'"],
  BOOLEAN: ["true"],
  BLOB: ["''"],
  DATE: ["'infinity'", "'2030-01-02'"],
  TIMESTAMP: ["'infinity'", "'2030-01-02'"],
  TIMESTAMPTZ: ["'infinity'", "'2030-01-02'"],
  INTERVAL: ["'0 days'", "'1 day'"],
  JSON: ["'null'"],
  "INTEGER[]": ["[]", "[NULL]", "[1]"],
};
const STANDS_FOR = {
  ANY: "INTEGER",
  T: "INTEGER",
  "ANY[]": "INTEGER[]",
  "T[]": "INTEGER[]",
  "TIMESTAMP WITH TIME ZONE": "TIMESTAMPTZ",
};

const overloads = (
  await client.runAndReadAll(
    "SELECT DISTINCT function_name, parameter_types FROM duckdb_functions() WHERE function_type IN ('scalar', 'aggregate')",
  )
)
  .getRowsJson()
  .map(([name, types]) => ({ name, types: types.map((type) => STANDS_FOR[type] ?? type) }))
  .filter(({ name, types }) => Object.hasOwn(FUNCTIONS, name) && types.every((type) => type in EDGES))
  .map((each) => ({
    ...each,
    rule: [FUNCTIONS[each.name]]
      .flat()
      .find(({ arity: [min, max] = [0, 9] }) => min <= each.types.length && each.types.length <= max),
  }));

function combinations(lists: string[][]): string[][] {
  return lists.reduce((rows, list) => rows.flatMap((row) => list.map((value) => [...row, value])), [[]]);
}

/** The calls, of all those that `values` gives arguments for, whose result passes `condition`. */
async function callsWhere(condition: string, some, values: (types: string[]) => string[][]) {
  const found = [];
  for (const { name, types } of some) {
    for (const args of values(types)) {
      const call = `"${name}"(${args.map((value, index) => `(${value})::${types[index]}`)})`;
      // An error is no result.
      const result = await client.runAndReadAll(`SELECT ${call} ${condition}`).catch(() => undefined);
      if (result?.getRows()[0][0]) found.push(call);
    }
  }
  return found;
}

const edgesOf = (types: string[]) => combinations(types.map((type) => EDGES[type].slice(0, types.length > 2 ? 2 : 4)));

test("a function that is listed as never making NULL makes none from awkward values", async () => {
  const total = overloads.filter(({ rule }) => rule?.nulls === "strict" || rule?.nulls === "never");
  expect(total.length).toBeGreaterThan(200);
  expect(await callsWhere("IS NULL", total, edgesOf)).toEqual([]);
});

test("a function that is listed as strict gives NULL for any NULL argument", async () => {
  const strict = overloads.filter(
    ({ rule }) => rule && !rule.kind && (rule.strict ?? String(rule.nulls).startsWith("strict")),
  );
  const withNulls = (types: string[]) =>
    types.map((_, at) => types.map((type, index) => (index === at ? "NULL" : (EDGES[type].at(1) ?? EDGES[type][0]))));
  expect(strict.length).toBeGreaterThan(200);
  expect(await callsWhere("IS NOT NULL", strict, withNulls)).toEqual([]);
});
