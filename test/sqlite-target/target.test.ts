import Database from "better-sqlite3";
import { beforeAll, describe, expect, test } from "vitest";
import { featuresOf } from "../../packages/unplugin-typed-sql/lib/dialects/sqlite/features.js";
import {
  FUNCTIONS_BY_RELEASE,
  minorOf,
  SYNTAX,
} from "../../packages/unplugin-typed-sql/lib/dialects/sqlite/releases.js";
import { IMPORTS, source, TestProject } from "../support/project.ts";
import { CASES, SCHEMA } from "./cases.ts";

function generate(code: string, options) {
  return new TestProject({ "schema.sql": SCHEMA, "src/main.ts": `${IMPORTS}\n${source(code)}` }).generate(options);
}

async function warnings(query: string, options) {
  const { diagnostics } = await generate(`export const q = (x, y) => sql´${query}´;`, options);
  return diagnostics.map(({ at, message }) => `${at.file.text.slice(at.start, at.end)}: ${message}`);
}

describe("the table of releases", () => {
  test.each(CASES)("$release: $text", ({ release, text, start, token }) => {
    const newest = featuresOf(text).filter((feature) => minorOf(feature.release) >= minorOf(release));
    expect(newest.map((feature) => [feature.release, feature.at])).toEqual([
      [release, { start, end: start + token.length }],
    ]);
  });

  test("each piece of syntax has a case", () => {
    const found = CASES.flatMap(({ text }) => featuresOf(text).map((feature) => feature.what));
    expect(Object.keys(SYNTAX).filter((what) => !found.includes(what))).toEqual([]);
  });

  test("each function is one that SQLite has", () => {
    const known = new Database(":memory:").prepare("SELECT name FROM pragma_function_list").pluck().all();
    const listed = Object.values(FUNCTIONS_BY_RELEASE).flatMap((names) => names.split(" "));
    expect(listed.filter((name) => !known.includes(name.split("/")[0]) && !/_(each|tree)$/.test(name))).toEqual([]);
  });

  test.each([
    "SELECT 'a ->> b RETURNING 1_0', \"true\", strict, id AS concat FROM u /* RIGHT JOIN */",
    "SELECT a IS NULL, n IS 1, count(DISTINCT a), 1e3, 0x1F, .5, 1 - -1 FROM t GROUP BY a HAVING n",
    "SELECT right.id FROM t AS right LEFT JOIN u ON 1",
    "SELECT upper('floor'), strftime('%%F %d', 'now') FROM t WHERE id IN (1, 2)",
    "WITH r(x) AS (SELECT 1 UNION SELECT 2 UNION SELECT x FROM r) SELECT x FROM r",
    "CREATE TABLE v (a UNIQUE ON CONFLICT IGNORE, strict TEXT)",
  ])("nothing is new in: %s", (text) => expect(featuresOf(text)).toEqual([]));
});

describe("libSQL, whose SQLite is older than the one that validates", () => {
  let run, version;
  beforeAll(async () => {
    const { createClient } = await import("@libsql/client");
    run = async (text) => {
      const client = createClient({ url: ":memory:" });
      await client.executeMultiple(SCHEMA);
      return client.execute(text).finally(() => client.close());
    };
    version = (await run("SELECT sqlite_version()")).rows[0][0];
  });

  test("it runs exactly the cases that the table says it can", async () => {
    const wrong = [];
    for (const { release, text } of CASES) {
      const works = await run(text).then(
        ({ rows }) => rows[0]?.x !== null,
        () => false,
      );
      if (works !== minorOf(release) <= minorOf(version)) wrong.push(text);
    }
    expect(wrong).toEqual([]);
  });
});

describe("the target option", () => {
  test("a warning says where, what and how to fix it, and the query keeps its types", async () => {
    const code = `const name = sqlFragment´concat(a, '!')´;\nexport const q = sql("q")´SELECT #{name} AS x FROM t´;`;
    const { text, dts } = await generate(code, { target: "3.40.1" });
    expect(text).toContain(
      "src/main.ts:2:26 warning newer-engine: concat() needs SQLite 3.44, and the target is 3.40.1",
    );
    expect(text).toContain('^^^^^^ write the query without it, or raise "target" if it only runs on 3.44 or later');
    expect(dts).toContain("x: string");
  });

  test("there is none without a target, at the release itself, or when it is ignored", async () => {
    const query = "SELECT concat(a, '!') AS x FROM t";
    expect(await warnings(query, { target: "3.9" })).toHaveLength(1);
    expect(await warnings(query, {})).toEqual([]);
    expect(await warnings(query, { target: "3.44" })).toEqual([]);
    expect(await warnings(query, { target: "3.100" })).toEqual([]);
    expect(await warnings(query, { target: "3.9", ignore: ["newer-engine"] })).toEqual([]);
    expect(await warnings(`/* typed-sql-ignore newer-engine */ ${query}`, { target: "3.9" })).toEqual([]);
  });

  test("a function that the application registers needs no release", async () => {
    const functions = { concat: { returns: "string" } };
    expect(await warnings("SELECT CONCAT(a, '!') AS x FROM t", { target: "3.40", functions })).toEqual([]);
  });

  test("each variant is checked, and both halves of a DELETE with a LIMIT", async () => {
    const query = "DELETE FROM t WHERE #{x ? sqlFragment´n´ : sqlFragment´sign(n)´} ORDER BY a NULLS LAST LIMIT 1";
    expect((await warnings(query, { target: "3.29" })).map((line) => line.split(":")[0]).sort()).toEqual([
      "NULLS",
      "sign",
    ]);
  });

  test.each([
    ["id IN (#{x})", "3.8", "json_each(), which needs SQLite 3.9"],
    ["id IN (#{x})", "3.9", undefined],
    ["(id, a) IN (#{x})", "3.37", "the -> or ->> operator, which needs SQLite 3.38"],
    ["(id, a) IN (#{x})", "3.38", undefined],
    ["b NOT IN #{x}", "3.40", "unhex(), which needs SQLite 3.41"],
    ["n = #{y} AND loose IN (#{x})", "3.40", "unhex(), which needs SQLite 3.41"],
    ["b IN (#{x})", "3.41", undefined],
    ["b IN (#{x}, #{y})", "3.8", undefined],
  ])("the SQL written for %s, at %s", async (condition, target, need) => {
    const expected = need
      ? [expect.stringContaining(`: this list is read with ${need}, and the target is ${target}`)]
      : [];
    const found = await warnings(`SELECT id FROM t WHERE ${condition}`, { target });
    expect(found).toEqual(expected);
    if (need) expect(found[0]).toMatch(/^(\$\{x\}|x):/);
  });

  test("a column's chosen type decides what its list needs", async () => {
    const options = { target: "3.40", columns: { "t.loose": "string" } };
    expect(await warnings("SELECT id FROM t WHERE loose IN (#{x})", options)).toEqual([]);
  });
});
