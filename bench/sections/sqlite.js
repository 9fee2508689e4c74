import assert from "node:assert/strict";
import Database from "better-sqlite3";
import { and, eq, gte, lte, sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/better-sqlite3";
import { integer, real, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { Kysely, SqliteDialect } from "kysely";
import { connect } from "typed-sql-runtime/better-sqlite3";
import { COLUMNS, filtersOf, products, SCHEMA } from "../data.js";
import { atMost, bundle, calls, interleave, timesFaster } from "../measure.js";

const ours = await (await bundle("runtime", SCHEMA)).load();
const rows = products(10_000);
const client = new Database(":memory:").exec(SCHEMA);
const db = connect(client);
ours.insert(db, rows);

const product = sqliteTable("product", {
  id: integer().primaryKey(),
  name: text(),
  sku: text(),
  category: integer(),
  price: real(),
  stock: integer(),
  note: text(),
  added: text(),
});
const orm = drizzle(client);
const kysely = new Kysely({ dialect: new SqliteDialect({ database: client }) });

/** Checks that all give the same rows, then times them. */
async function race(count, rounds, contenders) {
  const [first, ...others] = Object.values(contenders);
  for (let index = 0; index < Math.min(count, 64); index++) {
    for (const other of others) assert.deepEqual(await other(index), await first(index));
  }
  return interleave(
    Object.fromEntries(Object.entries(contenders).map(([name, call]) => [name, calls(count, call)])),
    rounds,
    rounds >> 2,
  );
}

const byKey = client.prepare(`SELECT ${COLUMNS} FROM product WHERE id = ?`);
const raw = client.prepare(byKey.source).raw();
const drizzleByKey = orm
  .select()
  .from(product)
  .where(eq(product.id, sql.placeholder("id")))
  .prepare();
const kyselyByKey = (id) => kysely.selectFrom("product").selectAll().where("id", "=", id);
const precompiled = kyselyByKey(0).compile();
const one = await race(200, 601, {
  ours: (index) => ours.byKey(db, index + 1),
  hand: (index) => byKey.get(index + 1),
  bare(index) {
    const r = raw.get(index + 1);
    return { id: r[0], name: r[1], sku: r[2], category: r[3], price: r[4], stock: r[5], note: r[6], added: r[7] };
  },
  drizzle: (index) => drizzleByKey.get({ id: index + 1 }),
  kysely: (index) => kyselyByKey(index + 1).executeTakeFirst(),
  precompiled: async (index) => (await kysely.executeQuery({ ...precompiled, parameters: [index + 1] })).rows[0],
});
atMost("one 8-column row by key", "a hand-prepared better-sqlite3 statement", one.ratio("ours", "hand"), 0.8);
timesFaster("the same", "Drizzle, prepared", one.ratio("drizzle", "ours"), 3);
timesFaster("the driver alone, with array rows and no checks", "Drizzle, prepared", one.ratio("drizzle", "bare"));
timesFaster("one 8-column row by key", "Kysely", one.ratio("kysely", "ours"), 8);
timesFaster("the same", "Kysely, compiled once with its parameters swapped by hand", one.ratio("precompiled", "ours"));

const page = client.prepare(`SELECT ${COLUMNS} FROM product WHERE id <= ?`);
const many = await race(1, 401, { ours: () => ours.page(db), hand: () => page.all(1000) });
atMost("1,000 rows", "hand-prepared better-sqlite3", many.ratio("ours", "hand"), 0.75);

const filters = Array.from({ length: 64 }, (_, bits) => filtersOf(bits));
const TESTS = [
  ["category", "category", "=", eq],
  ["minPrice", "price", ">=", gte],
  ["maxPrice", "price", "<=", lte],
  ["minStock", "stock", ">=", gte],
  ["name", "name", "=", eq],
  ["since", "added", ">=", gte],
];
const search = await race(64, 301, {
  ours: (index) => ours.search(db, filters[index % 64]),
  drizzle(index) {
    const f = filters[index % 64];
    const conditions = TESTS.map(([key, column, , compare]) =>
      f[key] === undefined ? undefined : compare(product[column], f[key]),
    );
    return orm
      .select({ id: product.id, name: product.name, price: product.price })
      .from(product)
      .where(and(lte(product.id, 5), ...conditions))
      .all();
  },
  kysely(index) {
    const f = filters[index % 64];
    let query = kysely.selectFrom("product").select(["id", "name", "price"]).where("id", "<=", 5);
    for (const [key, column, operator] of TESTS)
      if (f[key] !== undefined) query = query.where(column, operator, f[key]);
    return query.execute();
  },
});
timesFaster("a search with 6 optional filters", "Drizzle, built per call", search.ratio("drizzle", "ours"), 3);
timesFaster("the same", "Kysely, built per call", search.ratio("kysely", "ours"), 3);

const insert = client.prepare(`INSERT INTO product (${COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)`);
const loop = client.transaction(() => {
  for (const row of rows)
    insert.run(row.id, row.name, row.sku, row.category, row.price, row.stock, row.note, row.added);
});
const intoEmptyTable = (write) => async () => {
  client.exec("DELETE FROM product");
  const result = await calls(1, write)();
  assert.deepEqual(page.all(10_000).at(-1), rows.at(-1));
  return result;
};
const bulk = await interleave({ ours: intoEmptyTable(() => ours.insert(db, rows)), hand: intoEmptyTable(loop) }, 41, 5);
atMost("10,000 rows through `sql.values`", "a hand-prepared loop in a transaction", bulk.ratio("ours", "hand"), 1.1);
