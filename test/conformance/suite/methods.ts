import { sql } from "typed-sql-runtime";
import { fails, holds, same, topic } from "./check.ts";
import { returning } from "./dialect.ts";
import { addItem, allItems, AXE, BELL, countItems, CUP, idsOf, itemsFrom, restock } from "./items.ts";

const check = topic("methods");

check("all gives plain objects", async (db) => {
  same(await db.all(allItems), [AXE, BELL, CUP]);
  same(await db.all(itemsFrom(9)), []);
});

check("arrays gives tuples", async (db) => {
  same(await db.arrays(itemsFrom(3)), [[3, "cup"]]);
  same(await db.arrays(itemsFrom(9)), []);
});

check("get gives the first row or undefined", async (db) => {
  same(await db.get(itemsFrom(2)), BELL);
  same(await db.get(itemsFrom(9)), undefined);
  same(await db.get(itemsFrom(1)), AXE);
});

check("one wants exactly one row", async (db) => {
  same(await db.one(itemsFrom(3)), CUP);
  same((await fails("no-rows", () => db.one(itemsFrom(9)))).query, "itemsFrom");
  await fails("too-many-rows", () => db.one(itemsFrom(2)));
});

check("value gives the first column of exactly one row", async (db) => {
  same(await db.value(itemsFrom(3)), 3);
  same(await db.value(sql`SELECT note FROM item WHERE id = 2`), null);
  await fails("no-rows", () => db.value(itemsFrom(9)));
  await fails("too-many-rows", () => db.value(itemsFrom(2)));
});

check("run counts the rows changed", async (db) => {
  same((await db.run(addItem(4, "drum"))).changes, 1);
  same((await db.run(restock(2))).changes, 3);
  same((await db.run(restock(9))).changes, 0);
  same((await db.run(sql`DELETE FROM item WHERE id < ${3}`)).changes, 2);
});

check("run counts a row that an UPDATE leaves as it was", async (db) => {
  same((await db.run(sql`UPDATE item SET quantity = ${10} WHERE id = 1`)).changes, 1);
});

check("run of a SELECT changes nothing, also after a write", async (db) => {
  await db.run(restock(1));
  same((await db.run(allItems)).changes, 0);
});

check(
  "run gives the new row's id",
  async (db) => {
    const result = await db.run(sql`INSERT INTO ticket (title) VALUES (${"first"})`);
    same(result, { changes: 1, lastInsertRowid: await db.value(sql`SELECT id FROM ticket`) });
  },
  "rowids",
);

check(
  "run gives only the count",
  async (db) => {
    same(await db.run(addItem(4, "drum")), { changes: 1 });
  },
  "no rowids",
);

check("a write with no RETURNING runs under each reading method", async (db) => {
  same(await db.all(addItem(4, "drum")), []);
  same(await db.arrays(addItem(5, "egg")), []);
  same(await db.get(addItem(6, "fan")), undefined);
  same(await db.value(countItems), 6);
});

check(
  "get and run take a write with RETURNING to its end",
  async (db) => {
    same(
      await db.get(
        returning([
          { id: 4, name: "drum" },
          { id: 5, name: "egg" },
        ]),
      ),
      { id: 4, quantity: 7 },
    );
    same(
      (
        await db.run(
          returning([
            { id: 6, name: "fan" },
            { id: 7, name: "gong" },
          ]),
        )
      ).changes,
      2,
    );
    same(await db.value(countItems), 7);
  },
  "returning",
);

check("batch gives each query's rows", async (db) => {
  same(await db.batch([itemsFrom(3), addItem(4, "drum"), countItems]), [[CUP], [], [{ n: 4 }]]);
  same(await db.batch([]), []);
});

check("batch is all or nothing", async (db) => {
  await fails("unique-violation", () => db.batch([addItem(4, "drum"), addItem(5, "axe"), addItem(6, "fan")]));
  same(await idsOf(db), [1, 2, 3]);
});

check("exec runs a script with comments and line breaks", async (db) => {
  const script = `
    -- it's a comment; with a semicolon
    INSERT INTO item (id, name)
      VALUES (4, 'a;b');
    /* another; */ INSERT INTO item (id, name) VALUES (5, 'two
lines?');
  `;
  same(await db.exec(script), undefined);
  same(await db.arrays(itemsFrom(4)), [
    [4, "a;b"],
    [5, "two\nlines?"],
  ]);
});

check("client is the wrapped client", async (db, { connect }) => {
  holds(db.client && db.client === connect().client, "each wrapper has the same client");
});

check("results are promises exactly when the driver is asynchronous", async (db, { capabilities }) => {
  const result = db.all(allItems);
  same(result instanceof Promise, capabilities.includes("async"));
  await result;
});

check("a method works apart from its object", async ({ value }) => {
  same(await value(countItems), 3);
});

check("queries started together each get their own rows", async (db) => {
  const ids = Array.from({ length: 30 }, (_, index) => (index % 3) + 1);
  same(
    await Promise.all(ids.map((id) => db.get(itemsFrom(id)))),
    ids.map((id) => [AXE, BELL, CUP][id - 1]),
  );
});

check("a star gives every column, and a left join gives nulls", async (db) => {
  same(await db.one(sql`SELECT * FROM owner WHERE id = 1`), { id: 1, name: "Ada" });
  const joined = sql`
    SELECT i.name, o.name AS owner_name FROM item i LEFT JOIN owner o ON o.id = i.owner_id WHERE i.id > 1 ORDER BY i.id`;
  same(await db.all(joined), [
    { name: "bell", owner_name: "Ada" },
    { name: "cup", owner_name: null },
  ]);
});

check("columns may have names that objects and arrays use", async (db) => {
  const row = await db.one(sql`SELECT name AS length, id AS constructor FROM item WHERE id = 1`);
  same(Object.entries(row), [
    ["length", "axe"],
    ["constructor", 1],
  ]);
});

check("arrays keeps two columns of one name apart", async (db) => {
  const names = sql.unchecked`SELECT i.name, o.name FROM item i JOIN owner o ON o.id = i.owner_id WHERE i.id = 1`;
  same(await db.arrays(names), [["axe", "Ada"]]);
});
