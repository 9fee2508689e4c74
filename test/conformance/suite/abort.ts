import { collect, fails, holds, same, topic } from "./check.ts";
import { idsBetween, slow } from "./dialect.ts";
import { addItem, addItems, allItems, AXE, countItems, idsOf, newItems } from "./items.ts";

const check = topic("AbortSignal", "async");

const REASON = new Error("no longer wanted");

check("one that has fired stops every method before it runs", async (db) => {
  const signal = AbortSignal.abort(REASON);
  for (const method of [db.all, db.arrays, db.get, db.one, db.value, db.run]) {
    const error = await fails("aborted", () => method(addItem(4, "drum"), { signal }));
    holds(error.cause === REASON && error.query === "addItem", "the error has the reason and the query's name");
  }
  await fails("aborted", () => collect(db.iterate(allItems, { signal })));
  await fails("aborted", () => db.run(addItems(newItems(2500)), { signal }));
  await fails("aborted", () => db.all(idsBetween, [1, 2], { signal }));
  same(await db.value(countItems), 3);
});

check("one that fires afterwards touches no later query", async (db) => {
  const controller = new AbortController();
  same(await idsOf(db, idsBetween, [1, 2], { signal: controller.signal }), [1, 2]);
  const later = db.value(countItems);
  controller.abort();
  same(await later, 3);
});

check("it ends an iteration at the next row", async (db) => {
  const controller = new AbortController();
  const rows = db.iterate(allItems, { signal: controller.signal });
  same((await rows.next()).value, AXE);
  controller.abort();
  await fails("aborted", () => rows.next());
  same(await db.value(countItems), 3);
});

check(
  "it undoes a transaction that lets the error through",
  async (db) => {
    await fails("aborted", () =>
      db.transaction(async (tx) => {
        await tx.run(addItem(4, "drum"));
        await tx.run(addItem(5, "egg"), { signal: AbortSignal.abort() });
      }),
    );
    same(await idsOf(db), [1, 2, 3]);
  },
  "transactions",
);

check(
  "a write that is waiting for the connection never runs",
  async (db) => {
    await db.transaction(async (tx) => {
      const controller = new AbortController();
      const first = tx.run(addItem(4, "drum"));
      const second = fails("aborted", () => tx.run(addItem(5, "egg"), { signal: controller.signal }));
      controller.abort();
      await Promise.all([first, second]);
    });
    same(await idsOf(db), [1, 2, 3, 4]);
  },
  "transactions",
);

check(
  "it stops a query that is running",
  async (db) => {
    await fails("aborted", () => db.all(slow, { signal: AbortSignal.timeout(100) }));
    same(await db.value(countItems), 3);
  },
  "cancel",
);
