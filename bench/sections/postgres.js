import assert from "node:assert/strict";
import pg from "pg";
import { connect } from "typed-sql-runtime/pg";
import { COLUMNS, products, SCHEMA } from "../data.js";
import { atMost, bundle, calls, interleave } from "../measure.js";

const url = process.env.TEST_POSTGRES_URL;
if (url) {
  const ours = await (await bundle("runtime", SCHEMA, { dialect: "postgres" })).load();
  const client = new pg.Client(url);
  await client.connect();
  // A temporary table is this session's own, and goes with it.
  await client.query(SCHEMA.replace("CREATE TABLE", "CREATE TEMPORARY TABLE"));
  const db = connect(client);
  await ours.insert(db, products(10_000));
  await client.query("ANALYZE product");
  const named = async (name, where, value) =>
    (await client.query({ name, text: `SELECT ${COLUMNS} FROM product WHERE ${where}`, values: [value] })).rows;

  for (const [work, count, own, hand] of [
    [
      "PostgreSQL, one row",
      200,
      (index) => ours.byKey(db, index + 1),
      async (index) => (await named("one", "id = $1", index + 1))[0],
    ],
    ["PostgreSQL, 1,000 rows", 10, () => ours.page(db), () => named("page", "id <= $1", 1000)],
  ]) {
    assert.deepEqual(await own(0), await hand(0));
    const { ratio } = await interleave({ ours: calls(count, own), pg: calls(count, hand) }, 101, 20);
    atMost(work, "`pg` with a named statement", ratio("ours", "pg"), 1);
  }
  await client.end();
} else {
  console.error("  skipped: set TEST_POSTGRES_URL");
}
