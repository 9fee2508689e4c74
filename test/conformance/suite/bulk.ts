import { sql } from "typed-sql-runtime";
import { collect, fails, same, topic } from "./check.ts";
import { returning, upsert } from "./dialect.ts";
import { addItem, addItems, countItems, idsOf, newItems } from "./items.ts";

const check = topic("bulk writes");

const added = sql`SELECT id, name, quantity, note FROM item WHERE id > 3 ORDER BY id`;

/** Each row binds three values. */
const tooMany = (maxParams: number) => newItems(Math.ceil(maxParams / 3) + 5);

check("one row, and none", async (db) => {
  same((await db.run(addItems({ id: 4, name: "drum" }))).changes, 1);
  same((await db.run(addItems([]))).changes, 0);
  same(await db.all(addItems([])), []);
  same(await db.batch([addItems([]), countItems]), [[], [{ n: 4 }]]);
});

check("a row that omits a column gets its default, and null stays null", async (db) => {
  await db.run(
    addItems([
      { id: 4, name: "drum", quantity: 1 },
      { id: 5, name: "egg", note: null },
      { id: 6, name: "fan", quantity: undefined, note: "new" },
    ]),
  );
  same(await db.arrays(added), [
    [4, "drum", 1, "none"],
    [5, "egg", 7, null],
    [6, "fan", 7, "new"],
  ]);
});

check("more values than a statement has parameters", async (db, { maxParams }) => {
  const rows = tooMany(maxParams);
  same((await db.run(addItems(rows))).changes, rows.length);
  same(
    await db.all(added),
    rows.map((row) => ({ ...row, note: "none" })),
  );
});

check("a failure in the last row undoes them all", async (db, { maxParams }) => {
  const error = await fails("unique-violation", () =>
    db.run(addItems([...tooMany(maxParams), { id: 4, name: "axe" }])),
  );
  same(error.query, "addItems");
  same(await db.value(countItems), 3);
});

check("a bad value or key in the last row writes nothing", async (db) => {
  await fails("invalid-value", () => db.run(addItems([...newItems(250), { id: 4 }])));
  await fails("invalid-key", () => db.run(addItems([...newItems(250), { id: 4, name: "drum", colour: "red" }])));
  same(await db.value(countItems), 3);
});

check("a later failure in a batch undoes them", async (db) => {
  await fails("unique-violation", () => db.batch([addItems(newItems(250)), addItem(4, "axe")]));
  same(await idsOf(db), [1, 2, 3]);
});

check(
  "RETURNING gives every row",
  async (db, { maxParams }) => {
    const rows = tooMany(maxParams);
    same(
      await db.all(returning(rows)),
      rows.map(({ id, quantity }) => ({ id, quantity })),
    );
    same(await db.all(returning([])), []);
  },
  "returning",
);

check(
  "RETURNING works under iterate and batch",
  async (db) => {
    const rows = newItems(500);
    const expected = rows.map(({ id, quantity }) => ({ id, quantity }));
    same(await collect(db.iterate(returning(rows.slice(0, 250)))), expected.slice(0, 250));
    same(await db.batch([returning(rows.slice(250)), countItems]), [expected.slice(250), [{ n: 503 }]]);
  },
  "returning",
);

check("an upsert", async (db) => {
  await db.run(upsert([{ id: 1, name: "axe", quantity: 11 }, ...newItems(250)]));
  same(await db.value(sql`SELECT quantity FROM item WHERE id = 1`), 11);
  same(await db.value(countItems), 253);
});
