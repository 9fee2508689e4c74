import { collect, fails, holds, same, thrownBy, topic, transact } from "./check.ts";
import { addItem, addItems, allItems, countItems, idsOf, newItems } from "./items.ts";

const check = topic("transactions", "transactions");

const STOP = new Error("stop");

/** Lets a query that was started reach the database, if nothing holds it back. */
const pause = () => new Promise((resolve) => setTimeout(resolve, 20));

topic("transactions")("the method is absent", async (db) => same("transaction" in db, false), "no transactions");

check("one commits, sees its own writes and gives its result", async (db) => {
  const count = await transact(db, function* (tx) {
    yield tx.run(addItem(4, "drum"));
    yield tx.exec("INSERT INTO item (id, name) VALUES (5, 'egg')");
    return yield tx.value(countItems);
  });
  same([count, await idsOf(db)], [5, [1, 2, 3, 4, 5]]);
});

check("what the callback throws undoes it all, and is passed on as it is", async (db) => {
  const error = await thrownBy(() =>
    transact(db, function* (tx) {
      yield tx.run(addItem(4, "drum"));
      yield tx.exec("INSERT INTO item (id, name) VALUES (5, 'egg')");
      throw STOP;
    }),
  );
  holds(error === STOP, `the error is the callback's own, not ${error}`);
  same(await idsOf(db), [1, 2, 3]);
});

check("a failed query undoes it all", async (db) => {
  await fails("unique-violation", () =>
    transact(db, function* (tx) {
      yield tx.run(addItem(4, "drum"));
      yield tx.run(addItem(5, "axe"));
    }),
  );
  same(await idsOf(db), [1, 2, 3]);
});

check("a batch and a bulk write are part of the one around them", async (db) => {
  const error = await thrownBy(() =>
    transact(db, function* (tx) {
      yield tx.batch([addItem(4, "drum")]);
      yield tx.run(addItems(newItems(2500)));
      same(yield tx.value(countItems), 2504);
      throw STOP;
    }),
  );
  if (error !== STOP) throw error;
  same(await idsOf(db), [1, 2, 3]);
});

check(
  "a nested one is undone alone, at any depth",
  async (db) => {
    await transact(db, function* (tx) {
      yield transact(tx, function* (inner) {
        yield inner.run(addItem(4, "drum"));
        try {
          yield transact(inner, function* (innermost) {
            yield innermost.run(addItem(5, "egg"));
            yield innermost.run(addItem(6, "axe"));
          });
        } catch (error) {
          same(error.code, "unique-violation");
        }
        yield inner.run(addItem(7, "gong"));
      });
      yield tx.run(addItem(8, "harp"));
    });
    same(await idsOf(db), [1, 2, 3, 4, 7, 8]);
  },
  "savepoints",
);

check(
  "a nested one that succeeded is undone with the outer one",
  async (db) => {
    const error = await thrownBy(() =>
      transact(db, function* (tx) {
        yield tx.transaction((inner) => inner.run(addItem(4, "drum")));
        throw STOP;
      }),
    );
    if (error !== STOP) throw error;
    same(await idsOf(db), [1, 2, 3]);
  },
  "savepoints",
);

check("tx is dead after a commit and after a rollback", async (db) => {
  const kept = [];
  await db.transaction((tx) => void kept.push(tx));
  await thrownBy(() =>
    db.transaction((tx) => {
      kept.push(tx);
      throw STOP;
    }),
  );
  same(kept.length, 2);
  for (const tx of kept) {
    await fails("transaction-closed", () => tx.run(addItem(4, "drum")));
    await fails("transaction-closed", () => tx.batch([addItem(4, "drum")]));
    await fails("transaction-closed", () => tx.exec("DELETE FROM item"));
    await fails("transaction-closed", () => collect(tx.iterate(allItems)));
    await fails("transaction-closed", () => tx.transaction(() => {}));
  }
  same(await idsOf(db), [1, 2, 3]);
});

check("a dead tx stays dead inside a later transaction", async (db) => {
  const [dead] = await db.transaction((tx) => [tx]);
  await fails("transaction-closed", () => db.transaction(() => dead.run(addItem(4, "drum"))));
});

check(
  "a callback that awaits is refused and undone",
  async (db) => {
    await fails("async-transaction", () =>
      db.transaction(async (tx) => {
        await tx.run(addItem(4, "drum"));
        await tx.run(addItem(5, "egg"));
      }),
    );
    await pause();
    same(await idsOf(db), [1, 2, 3]);
  },
  "no async",
);

check(
  "a query from outside never lands inside",
  async (db, { connect }) => {
    const { promise: written, resolve } = withResolvers();
    const failed = thrownBy(() =>
      db.transaction(async (tx) => {
        await tx.run(addItem(4, "drum")).finally(resolve);
        await pause();
        throw STOP;
      }),
    );
    await written;
    const [seen] = await Promise.all([idsOf(db), db.run(addItem(5, "egg")), connect().run(addItem(6, "fan"))]);
    holds((await failed) === STOP, "the transaction was rolled back by its callback");
    holds(!seen.includes(4), "the outside read saw no uncommitted row");
    same(await idsOf(db), [1, 2, 3, 5, 6]);
  },
  "async",
);

check(
  "several at once stay apart",
  async (db) => {
    const results = await Promise.allSettled(
      [4, 5, 6, 7].map((id) =>
        db.transaction(async (tx) => {
          await tx.run(addItem(id, `first ${id}`));
          await tx.run(addItem(id + 10, `second ${id}`));
          if (id % 2) throw STOP;
        }),
      ),
    );
    for (const { reason } of results) if (reason && reason !== STOP) throw reason;
    same(await idsOf(db), [1, 2, 3, 4, 6, 14, 16]);
  },
  "async",
);

check(
  "a query that was started but not awaited is part of it",
  async (db) => {
    let started;
    await thrownBy(() =>
      db.transaction((tx) => {
        started = Promise.allSettled([tx.run(addItem(4, "drum")), tx.run(addItem(5, "egg"))]);
        throw STOP;
      }),
    );
    await started;
    same(await idsOf(db), [1, 2, 3]);
  },
  "async",
);

// Node.js 20 has no Promise.withResolvers.
function withResolvers() {
  let resolve;
  return { promise: new Promise((done) => (resolve = done)), resolve };
}
