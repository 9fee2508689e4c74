import { sql } from "typed-sql-runtime";
import { collect, fails, same, thrownBy, topic } from "./check.ts";
import { addItem, addItems, allItems, AXE, BELL, countItems, CUP, itemsFrom, newItems } from "./items.ts";

const check = topic("iterate");

check("it gives each row, or none", async (db) => {
  same(await collect(db.iterate(allItems)), [AXE, BELL, CUP]);
  same(await collect(db.iterate(itemsFrom(9))), []);
  same(await collect(db.iterate(sql.unchecked`SELECT id, name FROM item WHERE id = ${1}`)), [AXE]);
});

check("it gives more rows than one fetch holds", async (db) => {
  const rows = newItems(2500);
  await db.run(addItems(rows));
  same(
    await collect(db.iterate(itemsFrom(100))),
    rows.map(({ id, name }) => ({ id, name })),
  );
});

check("it runs a write that gives no rows", async (db) => {
  same(await collect(db.iterate(addItem(4, "drum"))), []);
  same(await db.value(countItems), 4);
});

// More rounds than a pool has connections, so that a leak would leave none.
check("leaving early frees the statement and the connection", async (db) => {
  await db.run(addItems(newItems(1200)));
  for (let round = 0; round < 12; round++) {
    for await (const row of db.iterate(allItems)) {
      same(row, AXE);
      break;
    }
    const error = await thrownBy(async () => {
      for await (const row of db.iterate(allItems)) throw row;
    });
    same(error, AXE);
  }
  await db.batch([addItem(4, "drum")]);
  same((await db.all(allItems)).length, 1204);
});

check("one that is never started holds nothing", async (db) => {
  for (let round = 0; round < 12; round++) db.iterate(allItems);
  same(await db.batch([addItem(4, "drum"), countItems]), [[], [{ n: 4 }]]);
});

check("the same query runs inside it", async (db) => {
  const counts = [];
  for await (const { id } of db.iterate(itemsFrom(1))) {
    const [listed, iterated] = [await db.all(itemsFrom(id)), await collect(db.iterate(itemsFrom(id + 1)))];
    counts.push([(await db.get(itemsFrom(id))).id, listed.length, iterated.length]);
  }
  same(counts, [
    [1, 3, 2],
    [2, 2, 1],
    [3, 1, 0],
  ]);
});

check("writes run inside it, and it does not see them", async (db) => {
  const seen = [];
  for await (const { id, name } of db.iterate(allItems)) {
    if (seen.push(id) > 3) break;
    await db.run(addItem(id + 10, `${name} copy`));
    await db.batch([addItem(id + 20, `${name} spare`)]);
  }
  same([seen, await db.value(countItems)], [[1, 2, 3], 9]);
});

check(
  "it works in a transaction, with writes inside it",
  async (db) => {
    await db.transaction(async (tx) => {
      await tx.run(addItem(4, "drum"));
      for await (const { id, name } of tx.iterate(allItems)) await tx.run(addItem(id + 10, `${name} copy`));
      await tx.iterate(allItems).next();
    });
    same(await db.value(countItems), 8);
  },
  "transactions",
  "async",
);

check(
  "it works in a synchronous transaction, with writes inside it",
  async (db) => {
    db.transaction((tx) => {
      tx.run(addItem(4, "drum"));
      for (const { id, name } of tx.iterate(allItems)) tx.run(addItem(id + 10, `${name} copy`));
      tx.iterate(allItems).next();
    });
    same(db.value(countItems), 8);
  },
  "no async",
);

check("a row that cannot be read ends it, and frees the statement", async (db) => {
  await db.exec("INSERT INTO sample (id, whole) VALUES (1, 1), (2, 9007199254740993), (3, 3)");
  const wholes = (most: number) => sql`SELECT whole FROM sample WHERE id <= ${most} ORDER BY id`;
  await fails("unsafe-integer", () => collect(db.iterate(wholes(3))));
  same(await collect(db.iterate(wholes(1))), [{ whole: 1 }]);
});
