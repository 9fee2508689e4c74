import { expect, test } from "vitest";
import { collect, sql, text } from "./clients.ts";

export const SESSION_SCHEMA = `
  CREATE TABLE note (id int PRIMARY KEY, body text);
  CREATE TABLE booking (during int4range, EXCLUDE USING gist (during WITH &&));
  CREATE TABLE late (id int UNIQUE DEFERRABLE INITIALLY DEFERRED);
  CREATE SEQUENCE produced;`;

const ids = async (db) => (await db.arrays(sql`SELECT id FROM note ORDER BY id`)).flat();
const add = (id: number) => sql`INSERT INTO note (id) VALUES (${id})`;
const counted = sql`SELECT nextval('produced') AS n FROM generate_series(1, 20000)`;
const openCursors = sql`SELECT count(*) FROM pg_cursors WHERE name <> ''`;

/** What holds on every PostgreSQL driver. `current` gives an open client whose database has the schema. */
export function testSessions(current) {
  const check = (name: string, run) =>
    // oxlint-disable-next-line vitest/expect-expect -- each `run` has its own
    test(name, async () => {
      await current().db.exec("DELETE FROM note; DELETE FROM late; ALTER SEQUENCE produced RESTART");
      await run(current().db, current());
    });

  check("unchecked values reach the server as what they are", async (db) => {
    const moment = new Date("2031-02-03T04:05:06.789Z");
    const tricky = ['a"b', "c\\d", "NULL", "", "{x,y}", null];
    const row = await db.arrays(sql`
      SELECT ${true}::bool::text, ${"t"}::bool::text, ${2n ** 62n}::int8::text, ${moment}::timestamp::text,
        ${new Date("-000043-03-15T00:00:00Z")}::timestamp::text, ${"2031-02-03"}::date::text,
        encode(${new Uint8Array([0, 255])}, 'hex'), encode(${"\\x00ff"}, 'hex'), to_json(${tricky}::text[])::text,
        ${[[1], [2]]}::int[]::text, ${"{1,2}"}::int[]::text, ${null}::int`);
    expect(row[0]).toEqual([
      "true",
      "true",
      "4611686018427387904",
      "2031-02-03 04:05:06.789",
      "0044-03-15 00:00:00 BC",
      "2031-02-03",
      "00ff",
      "00ff",
      JSON.stringify(tricky),
      "{{1},{2}}",
      "{1,2}",
      null,
    ]);
  });

  check("an unchecked array is JSON where the server expects JSON", async (db) => {
    const query = sql`
      SELECT ${[]}::jsonb::text AS empty, ${["a", 1]}::json::text AS list, ${{ a: [1] }}::jsonb::text AS object,
        ${'{"a": 1}'}::jsonb->>'a' AS text, (${[[1], { b: 2 }]}::jsonb[])[1]::text AS element`;
    const row = { empty: "[]", list: '["a",1]', object: '{"a": [1]}', text: "1", element: "[1]" };
    expect(await db.all(query)).toEqual([row]);
    expect(await collect(db.iterate(query))).toEqual([row]);
  });

  check("an unchecked value that SQL cannot hold is refused", async (db) => {
    for (const value of [new Map(), () => 1, new Date(NaN), [undefined], { big: 1n }, Promise.resolve()]) {
      await expect(db.all(sql`SELECT ${value}::text`)).rejects.toMatchObject({ code: "invalid-value" });
    }
  });

  check("an unchecked query with too many values is refused", async (db) => {
    const many = Array.from({ length: 70000 }, (_, id) => id);
    await expect(db.all(sql`SELECT 1 WHERE 1 IN (${many})`)).rejects.toMatchObject({ code: "too-large" });
  });

  check("a query is one statement, and a SELECT changes nothing", async (db) => {
    await expect(db.run(sql`INSERT INTO note VALUES (1); SELECT 1`)).rejects.toMatchObject({ code: "database" });
    expect(await db.run(sql`SELECT generate_series(1, 3)`)).toEqual({ changes: 0 });
    expect(
      await db.run(sql`MERGE INTO note USING (VALUES (1), (2)) v (n) ON id = n
      WHEN NOT MATCHED THEN INSERT (id) VALUES (n)`),
    ).toEqual({ changes: 2 });
  });

  check("errors name schema objects and never a value", async (db) => {
    await db.run(add(8675309));
    const failures = [
      [add(8675309), "unique-violation", "note_pkey"],
      [sql`INSERT INTO note VALUES (NULL, ${"8675309"})`, "not-null-violation", "note.id"],
      [sql`INSERT INTO booking VALUES (${"[1,8675309)"}), ('[2,3)')`, "constraint-violation", "booking_during_excl"],
      [sql`SELECT ${"x8675309"}::int`, "database", "22P02"],
      [sql`SELECT ${"t8675309"}::regclass`, "database", "42P01"],
      [sql`SELECT current_setting(${"s8675309"})`, "database", "42704"],
      [sql`SELECT titel FROM note`, "database", 'column "titel" does not exist'],
      [sql`SELECT $1::int`, "database", "08P01"],
    ];
    for (const [query, code, words] of failures) {
      const error = await db.all(query).catch((thrown) => thrown);
      expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
      expect(error.message).not.toContain("8675309");
    }
  });

  check("a transaction takes its options, and only for itself", async (db) => {
    const modes = sql`SELECT current_setting('transaction_isolation'), current_setting('transaction_read_only'),
      current_setting('transaction_deferrable')`;
    const options = { isolation: "serializable", readOnly: true, deferrable: true };
    expect(await db.transaction((tx) => tx.arrays(modes), options)).toEqual([["serializable", "on", "on"]]);
    expect(await db.transaction((tx) => tx.arrays(modes))).toEqual([["read committed", "off", "off"]]);
    const misspelled = db.transaction((tx) => tx.run(add(1)), { isolation: "serializable; COMMIT" });
    await expect(misspelled).rejects.toMatchObject({ code: "invalid-value" });
    expect(await ids(db)).toEqual([]);
  });

  check("a transaction that swallowed an error does not pass for committed", async (db) => {
    const swallowing = async (tx) => {
      await tx.run(add(1));
      await tx.run(add(1)).catch(() => {});
    };
    await expect(db.transaction(swallowing)).rejects.toMatchObject({ code: "transaction-closed" });
    await db.transaction(async (tx) => {
      await expect(tx.transaction(swallowing)).rejects.toMatchObject({ code: "transaction-closed" });
      await tx.run(add(2));
    });
    expect(await ids(db)).toEqual([2]);
  });

  check("a constraint that fails at the commit is reported", async (db) => {
    const late = db.transaction((tx) => tx.run(sql`INSERT INTO late VALUES (1), (1)`));
    await expect(late).rejects.toMatchObject({ code: "unique-violation" });
    expect(await db.value(sql`SELECT count(*) FROM late`)).toBe(0);
  });

  check("nothing runs after a transaction was ended by hand", async (db) => {
    const ended = db.transaction(async (tx) => {
      await tx.exec("ROLLBACK");
      await tx.run(add(1));
    });
    await expect(ended).rejects.toMatchObject({ code: "transaction-closed" });
    expect(await ids(db)).toEqual([]);
  });

  check("iterate has the server produce only a little more than was read", async (db) => {
    for await (const { n } of db.iterate(counted)) if (n === 100) break;
    expect(await db.value(sql`SELECT last_value FROM produced`)).toBeLessThan(1000);
    expect(await collect(db.iterate(counted))).toHaveLength(20000);
  });

  check("iterate fetches few rows at a time when they are large", async (db) => {
    const wide = sql`SELECT nextval('produced') AS n, repeat('x', 200000) FROM generate_series(1, 1000)`;
    for await (const { n } of db.iterate(wide)) if (n === 40) break;
    expect(await db.value(sql`SELECT last_value FROM produced`)).toBeLessThan(50);
  });

  check("in a transaction, queries run between the batches of a cursor", async (db) => {
    await db.transaction(async (tx) => {
      for await (const { n } of tx.iterate(counted)) {
        if (n % 50 === 0) await tx.transaction((inner) => inner.run(add(n)));
        if (n === 150) break;
      }
      expect(await tx.value(sql`SELECT last_value FROM produced`)).toBeLessThan(1000);
      expect(await tx.value(openCursors)).toBe(0);
    });
    expect(await ids(db)).toEqual([50, 100, 150]);
  });

  check("iterate runs what cannot be a cursor, once", async (db) => {
    const write = (id) => sql`WITH added AS (INSERT INTO note VALUES (${id}) RETURNING id) SELECT id FROM added`;
    expect(await collect(db.iterate(write(1)))).toEqual([{ id: 1 }]);
    await db.transaction(async (tx) => {
      expect(await collect(tx.iterate(write(2)))).toEqual([{ id: 2 }]);
      expect(await collect(tx.iterate(sql`SHOW transaction_read_only`))).toEqual([{ transaction_read_only: "off" }]);
    });
    expect(await ids(db)).toEqual([1, 2]);
  });

  check("an error in the middle of a cursor leaves the connection usable", async (db) => {
    const failing = sql`SELECT 1 / (500 - n) FROM generate_series(1, 1000) n`;
    await expect(collect(db.iterate(failing))).rejects.toMatchObject({ message: expect.stringContaining("22012") });
    expect(await db.value(openCursors)).toBe(0);
  });

  check("a statement survives changes of the schema, also in a transaction", async (db) => {
    const inTransaction = (query) => db.transaction((tx) => tx.value(query));
    const withSignal = (query) => db.value(query, { signal: new AbortController().signal });
    const find = (value) => sql`SELECT n FROM drift WHERE n = ${value}`;
    const matches = (value) => sql`SELECT count(*) FROM drift WHERE n = ${value}`;
    for (const value of [db.value, withSignal, inTransaction]) {
      await db.exec("CREATE TABLE drift (n int); INSERT INTO drift VALUES (1)");
      expect([await db.value(find(1)), await value(find(1)), await db.value(matches(1))]).toEqual([1, 1, 1]);
      await db.exec("ALTER TABLE drift ALTER n TYPE bigint");
      expect([await value(find(1)), await value(matches(2 ** 40))]).toEqual([1, 0]);
      await db.exec("ALTER TABLE drift ALTER n TYPE text");
      expect([await value(find(1)), await value(matches(1))]).toEqual(["1", 1]);
      await db.transaction(async (tx) => {
        // A statement that is repeated may be prepared.
        for (let round = 0; round < 3; round++) await tx.value(find(1));
        await tx.run(text("ALTER TABLE drift ALTER n TYPE int USING n::int"));
        expect(await tx.value(find(1))).toBe(1);
      });
      await db.exec("DROP TABLE drift");
    }
  });

  check("the driver's own parsers still apply to its own queries", async (db, { direct }) => {
    await db.all(sql`SELECT 1, true, '{}'::jsonb`);
    expect(await direct(`SELECT 1 AS n, true AS b, '{}'::jsonb AS j`)).toEqual([{ n: 1, b: true, j: {} }]);
  });
}

/** For a client that is one connection. */
export function testOwnTransaction(current) {
  test("a transaction that the user began is not ended by ours, or by iterate", async () => {
    const { db, direct } = await current();
    await db.exec("DELETE FROM note");
    await direct("BEGIN");
    await db.transaction((tx) => tx.run(add(1)));
    await expect(db.batch([add(2), add(2)])).rejects.toMatchObject({ code: "unique-violation" });
    expect(await collect(db.iterate(sql`SELECT id FROM note`))).toEqual([{ id: 1 }]);
    await direct("ROLLBACK");
    expect(await ids(db)).toEqual([]);
  });
}
