import type { QueryEvent } from "typed-sql-runtime";
import { collect, fails, holds, same, type Target, topic, transact } from "./check.ts";
import { addItem, addItems, allItems, countItems, itemsFrom, newItems, restock } from "./items.ts";

const check = topic("onQuery");

function logged({ connect }: Target, logValues?: boolean) {
  const events: QueryEvent[] = [];
  const db = connect({ onQuery: (event) => events.push(event), logValues });
  return { db, events, summary: () => events.map(({ name, rowCount, error }) => [name, rowCount, error?.code]) };
}

check("it gets the name, text, duration and row count, and no values", async (_, target) => {
  const { db, events } = logged(target);
  await db.all(itemsFrom(2));
  const duration = events[0]?.duration;
  same(events, [{ name: "itemsFrom", text: itemsFrom(2).text, duration, rowCount: 2, error: undefined }]);
  holds(Number.isFinite(duration) && duration >= 0, "the duration is a number of milliseconds");
});

check("it gets the values on request", async (_, target) => {
  const { db, events } = logged(target, true);
  await db.run(addItem(4, "drum"));
  same(events[0].values.map(String), ["4", "drum"]);
});

check("each method gives one event, with the rows returned or changed", async (_, target) => {
  const { db, events } = logged(target);
  await db.arrays(allItems);
  await db.get(allItems);
  await db.get(itemsFrom(9));
  await db.one(itemsFrom(3));
  await db.value(countItems);
  await db.run(restock(2));
  await collect(db.iterate(allItems));
  same(
    events.map((event) => event.rowCount),
    [3, 1, 0, 1, 1, 2, 3],
  );
});

check("an iteration that is left early reports the rows taken", async (_, target) => {
  const { db, summary } = logged(target);
  for await (const { id } of db.iterate(allItems)) if (id === 2) break;
  same(summary(), [["allItems", 2, undefined]]);
});

check("a bulk write is one event", async (_, target) => {
  const { db, summary } = logged(target);
  await db.run(addItems(newItems(2500)));
  same(summary(), [["addItems", 2500, undefined]]);
});

check("each query of a batch is an event", async (_, target) => {
  const { db, summary } = logged(target);
  await db.batch([itemsFrom(2), countItems]);
  same(summary(), [
    ["itemsFrom", 2, undefined],
    ["countItems", 1, undefined],
  ]);
});

check(
  "each query of a transaction is an event",
  async (_, target) => {
    const { db, summary } = logged(target);
    await transact(db, function* (tx) {
      yield tx.run(addItem(4, "drum"));
      yield tx.all(allItems);
    });
    same(summary(), [
      ["addItem", 1, undefined],
      ["allItems", 4, undefined],
    ]);
  },
  "transactions",
);

check("it gets the very error that the caller gets", async (_, target) => {
  const { db, events, summary } = logged(target);
  const errors = [
    await fails("unique-violation", () => db.run(addItem(4, "axe"))),
    await fails("invalid-value", () => db.run(addItem(4, undefined))),
    await fails("no-rows", () => db.one(itemsFrom(9))),
    await fails("unique-violation", () => collect(db.iterate(addItem(4, "axe")))),
    await fails("unique-violation", () => db.batch([addItem(4, "axe")])),
  ];
  same(
    summary(),
    errors.map((error) => [error.query, 0, error.code]),
  );
  holds(
    events.every((event, index) => event.error === errors[index]),
    "each event has the error that was thrown",
  );
});

check("what it throws fails no query", async (_, { connect }) => {
  const db = connect({
    onQuery() {
      throw new Error("the log is full");
    },
  });
  same((await db.run(addItem(4, "drum"))).changes, 1);
  await fails("unique-violation", () => db.run(addItem(4, "drum")));
});

check("a promise that it rejects is not left unhandled", async (_, { connect }) => {
  let handled = false;
  // oxlint-disable-next-line unicorn/no-thenable -- no runtime-neutral way tells whether a real promise is handled
  const db = connect({ onQuery: () => ({ then: (_resolve, reject) => void (handled = !!reject) }) });
  await db.all(allItems);
  await db.all(allItems);
  holds(handled, "the rejection has a handler");
});
