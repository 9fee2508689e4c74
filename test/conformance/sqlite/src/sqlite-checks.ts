import { sql } from "typed-sql-runtime";
import { collect, fails, holds, same, thrownBy, topic, transact } from "./check.ts";
import { addItem, addItems, allItems, idsOf, restock } from "./items.ts";

const check = topic("SQLite");

const addChoice = (rows) => sql`INSERT INTO choice ${sql.values(rows)}`;

check("each per-column choice is stored in its format, and read back also from JSON", async (db) => {
  const moment = new Date("2031-02-03T04:05:06Z");
  const row = { iso: moment, seconds: moment, milliseconds: moment, done: true, tags: ["a"] };
  await db.batch([sql`DELETE FROM choice WHERE true`, addChoice(row)]);
  same(await db.one(sql`SELECT iso, seconds, milliseconds, done, tags FROM choice`), row);
  const nested = sql`
    SELECT json_object('iso', iso, 'seconds', seconds, 'milliseconds', milliseconds, 'done', done, 'tags', tags) AS x
    FROM choice`;
  same(await db.value(nested), row);
  same(await db.arrays(sql.unchecked`SELECT iso, seconds, milliseconds, done, tags FROM choice`), [
    ["2031-02-03T04:05:06.000Z", 1927857906, 1927857906000, 1, '["a"]'],
  ]);
});

check("a column with no type keeps each value's storage class", async (db) => {
  const values = [2, 2 ** 40, 2.5, "2", new Uint8Array([2]), null];
  await db.batch([sql`DELETE FROM choice WHERE true`, addChoice(values.map((anything) => ({ anything })))]);
  const classes = ["integer", "integer", "real", "text", "blob", "null"];
  same(
    await db.arrays(sql`SELECT anything, typeof(anything) AS class FROM choice ORDER BY id`),
    values.map((value, index) => [value, classes[index]]),
  );
});

check("an integer parameter becomes text as the literal would", async (db) => {
  same(await db.value(sql.unchecked`SELECT ${2} || ' ' || ${2 ** 40} || ' ' || ${true}`), "2 1099511627776 1");
  await db.exec("INSERT INTO sample (id, label) VALUES (1, '2'), (2, '02')");
  same(await db.all(sql.unchecked`SELECT id FROM sample WHERE label = ${2}`), [{ id: 1 }]);
});

check("a list of row values", async (db) => {
  const pairs = [
    [1, "axe"],
    [2, "cup"],
  ];
  same(await db.all(sql`SELECT id FROM item WHERE (id, name) IN (${pairs})`), [{ id: 1 }]);
});

check("NaN and a bigint past 64 bits are refused", async (db) => {
  await fails("invalid-value", () => db.all(sql`SELECT id FROM sample WHERE ratio = ${NaN}`));
  await fails("invalid-value", () => db.all(sql`SELECT id FROM sample WHERE big = ${2n ** 63n}`));
});

check("a float that is a whole number past 2^53 stays a float", async (db) => {
  const floats = [2 ** 64, -1e300, Number.MAX_VALUE];
  const echo = (value: number) =>
    sql.unchecked`SELECT '?' AS mark, ${value} AS x, ${1} AS one, typeof(${2 ** 60}) AS t`;
  for (const x of floats) same(await collect(db.iterate(echo(x))), [{ mark: "?", x, one: 1, t: "real" }]);
});

check("any view of bytes is bound as its bytes", async (db) => {
  const { buffer } = new Uint8Array([1, 2, 3, 4]);
  const views = sql.unchecked`SELECT hex(${new Uint16Array(buffer, 2)}), hex(${new DataView(buffer, 1, 2)})`;
  same(await db.arrays(views), [["0304", "0203"]]);
});

check("run gives the rowid also with RETURNING and in a bulk write", async (db) => {
  const returning = sql`INSERT INTO item (id, name) VALUES (${40}, 'drum') RETURNING name`;
  same(await db.run(returning), { changes: 1, lastInsertRowid: 40 });
  const rows = Array.from({ length: 150 }, (_, index) => ({ id: 50 + index, name: `n${index}` }));
  same(await db.run(addItems(rows)), { changes: 150, lastInsertRowid: 199 });
});

check("a rowid past 2^53 is an error only when it is read", async (db) => {
  const result = await db.run(sql`INSERT INTO ticket (id, title) VALUES (9007199254740993, 'far')`);
  same(result.changes, 1);
  await fails("unsafe-integer", () => result.lastInsertRowid);
});

check("run counts changes only for a statement that makes them", async (db) => {
  const changes = async (text: string) => (await db.run(sql.unchecked`${sql.raw(text)}`)).changes;
  same(await changes("/* a */ -- b\n WITH two AS (SELECT 2) UPDATE item SET note = 'x' WHERE id IN two"), 1);
  same(await changes("replace into ticket VALUES (1, 'a'), (2, 'b'); -- done"), 2);
  same(await changes("WITH a AS (SELECT 1) SELECT (1) replace, ') DELETE' FROM a"), 0);
  same([await changes("CREATE TABLE scratch (a)"), await changes("DROP TABLE scratch")], [0, 0]);
});

check("exec takes a trigger, a closing comment and an empty script", async (db) => {
  await db.exec(`
    CREATE TRIGGER guard BEFORE UPDATE ON item BEGIN
      SELECT CASE WHEN 1 THEN '; END;' END;
      SELECT RAISE(ABORT, 'frozen');
    END; -- the end`);
  try {
    await fails("constraint-violation", () => db.run(restock(1)));
  } finally {
    await db.exec("DROP TRIGGER guard; /* the end */");
  }
  for (const script of ["", " ;\n", "-- nothing"]) await db.exec(script);
});

check("exec stops at the statement that fails", async (db) => {
  const script = "SELECT 1; INSERT INTO item (id, name) VALUES (1, 'drum'); DELETE FROM item";
  await fails("unique-violation", () => db.exec(script));
  same(await idsOf(db), [1, 2, 3]);
});

check(
  "exec takes a script inside a transaction, and refuses an unfinished trigger",
  async (db) => {
    await db.transaction((tx) => tx.exec("DELETE FROM item WHERE id = 1;; DELETE FROM item WHERE id = 2 -- ;"));
    await fails("database", () => db.exec("CREATE TRIGGER half AFTER DELETE ON item BEGIN SELECT 1;"));
    same(await idsOf(db), [3]);
  },
  "transactions",
);

check("no read leaves a table locked", async (db) => {
  await db.exec("INSERT INTO sample (id, whole) VALUES (1, 9007199254740993), (2, 2); CREATE TABLE scratch (a)");
  await db.get(allItems);
  for await (const row of db.iterate(allItems)) if (row) break;
  await thrownBy(() => collect(db.iterate(sql`SELECT whole FROM sample`)));
  await thrownBy(() => db.all(sql`SELECT whole FROM sample`));
  await db.exec("DROP TABLE scratch");
});

check("columns named by numbers or alike keep their places", async (db) => {
  const years = sql`SELECT name, id AS "2031", quantity AS "7" FROM item WHERE id = 1`;
  const row = { name: "axe", 2031: 1, 7: 10 };
  same([await db.get(years), await collect(db.iterate(years)), await db.arrays(years)], [row, [row], [["axe", 1, 10]]]);
  const twins = sql`/* typed-sql-ignore duplicate-column */ SELECT id AS a, id AS a, name FROM item WHERE id = 1`;
  same([await db.get(twins), await collect(db.iterate(twins))], [{ a: 1, name: "axe" }, [{ a: 1, name: "axe" }]]);
  for (const [query, expected] of [
    [years, row],
    [twins, { a: 1, name: "axe" }],
  ]) {
    // D1 cannot tell their places in a batch, and must say so.
    if ("transaction" in db) same(await db.batch([query]), [[expected]]);
    else await fails("invalid-result", () => db.batch([query]));
  }
});

check("a message names the constraint or the missing table", async (db) => {
  const { message } = await fails("unique-violation", () => db.run(addItem(4, "axe")));
  same(message, "addItem: UNIQUE constraint failed: item.name");
  same((await fails("database", () => db.exec("DELETE FROM missing"))).message, "no such table: missing");
});

check(
  "a commit that fails is undone",
  async (db) => {
    await fails("foreign-key-violation", () =>
      transact(db, function* (tx) {
        yield tx.exec("PRAGMA defer_foreign_keys = ON");
        yield tx.run(addItems({ id: 4, name: "drum", owner_id: 9 }));
      }),
    );
    await db.batch([addItem(5, "egg")]);
    same(await idsOf(db), [1, 2, 3, 5]);
  },
  "transactions",
);

check(
  "once SQLite has rolled back by itself, nothing more runs in the transaction",
  async (db) => {
    await fails("transaction-closed", () =>
      transact(db, function* (tx) {
        yield tx.run(addItem(4, "drum"));
        try {
          yield tx.run(sql`INSERT OR ROLLBACK INTO item (id, name) VALUES (5, 'axe')`);
        } catch (error) {
          same(error.code, "unique-violation");
        }
        yield tx.run(addItem(6, "fan"));
      }),
    );
    same(await idsOf(db), [1, 2, 3]);
  },
  "transactions",
);

check(
  "a transaction takes a mode",
  async (db) => {
    await db.transaction((tx) => tx.run(addItem(4, "drum")), { mode: "immediate" });
    await db.transaction((tx) => tx.run(addItem(5, "egg")), { mode: "deferred" });
    same(await idsOf(db), [1, 2, 3, 4, 5]);
  },
  "transactions",
);

check(
  "a transaction that the client began is joined",
  async (db) => {
    db.client.exec("BEGIN");
    try {
      db.batch([addItem(4, "drum")]);
    } finally {
      db.client.exec("ROLLBACK");
    }
    db.batch([addItem(5, "egg")]);
    same(await idsOf(db), [1, 2, 3, 5]);
  },
  "no async",
);

check(
  "iterate and get read no further than they are asked",
  async (db) => {
    const brokenAtThree = sql`SELECT json(CASE WHEN id < 3 THEN '1' ELSE '{' END) AS doc FROM item ORDER BY id`;
    holds(db.get(brokenAtThree), "get gives a row");
    const [first] = db.iterate(brokenAtThree);
    holds(first, "iterate gives a row");
    await fails("database", () => db.all(brokenAtThree));
  },
  "no async",
);
