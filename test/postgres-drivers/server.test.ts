import pg from "pg";
import postgres from "postgres";
import { query } from "typed-sql-runtime/internal";
import { connect as connectPg } from "typed-sql-runtime/pg";
import { connect as connectPostgres } from "typed-sql-runtime/postgres";
import { withReplicas } from "typed-sql-runtime/replicas";
import { afterEach, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { startProxy } from "../faults/proxy.ts";
import { hasPostgres, runOn, scratchDatabase } from "../support/postgres.ts";
import { collect, PATIENTLY, SERVER_DRIVERS, sql, text } from "./clients.ts";
import { SESSION_SCHEMA, testOwnTransaction, testSessions } from "./sessions.ts";

const IS_POSTGRES_JS_3 = "canceller" in postgres().unsafe("");

const pid = sql`SELECT pg_backend_pid()`;
const sleep = sql`SELECT pg_sleep(600)`;
const preparedCount = sql`SELECT count(*) FROM pg_prepared_statements`;

describe.runIf(hasPostgres())("on a server", () => {
  let url: string;
  beforeAll(async () => void (url = await scratchDatabase(SESSION_SCHEMA)));

  const sessions = async (condition: string) =>
    (await runOn(url, `SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND ${condition}`)).length;
  const sleepers = () => sessions("wait_event = 'PgSleep'");
  const terminate = (backend: number) => runOn(url, "SELECT pg_terminate_backend($1, 60000)", [backend]);

  async function openAlso(name: string, settings = {}) {
    const opened = await SERVER_DRIVERS[name](url, settings);
    onTestFinished(opened.close);
    return opened;
  }

  describe.each(Object.keys(SERVER_DRIVERS))("%s", (name) => {
    const pooled = name !== "pg Client";
    let opened;
    let db;
    beforeEach(async () => void ({ db } = opened = await SERVER_DRIVERS[name](url)));
    afterEach(() => opened.close());

    testSessions(() => opened);
    if (!pooled) testOwnTransaction(() => opened);

    test.each(["all", "iterate", "transaction"])("an abort stops the statement on the server: %s", async (how) => {
      const controller = new AbortController();
      const { signal } = controller;
      const start = {
        all: () => db.all(sleep, { signal }),
        iterate: () => collect(db.iterate(sleep, { signal })),
        transaction: () => db.transaction((tx) => tx.all(sleep, { signal })),
      };
      const running = start[how]().catch((error) => error);
      await expect.poll(sleepers, PATIENTLY).toBe(1);
      controller.abort();
      expect(await running).toMatchObject({ code: "aborted", cause: { code: "57014" } });
      expect(await sleepers()).toBe(0);
      expect(await db.value(sql`SELECT 1`)).toBe(1);
    });

    test("an abort at any moment never cancels the next statement", async () => {
      const { db: one } = await openAlso(name, { max: 1 });
      for (let round = 0; round < 20; round++) {
        const controller = new AbortController();
        const first = one.all(round % 2 ? sleep : sql`SELECT 1`, { signal: controller.signal }).catch(() => {});
        const second = one.value(sql`SELECT 2 FROM pg_sleep(0.01)`);
        setImmediate(() => controller.abort());
        await first;
        expect(await second).toBe(2);
      }
    });

    test("an abort frees the connection of an iterator that nobody resumes", async () => {
      const controller = new AbortController();
      const rows = db.iterate(sql`SELECT generate_series(1, 1000)`, { signal: controller.signal });
      await rows.next();
      expect(await sessions("state = 'idle in transaction'")).toBe(1);
      controller.abort();
      await expect.poll(() => sessions("state = 'idle in transaction'"), PATIENTLY).toBe(0);
      await expect(rows.next()).rejects.toMatchObject({ code: "aborted" });
    });

    const interruptions = {
      "between statements": async (tx) => {
        await terminate(await tx.value(pid));
        await tx.run(sql`INSERT INTO note VALUES (2)`);
      },
      "before the commit": async (tx) => void (await terminate(await tx.value(pid))),
      "during a statement": (tx) => tx.all(sql`SELECT pg_terminate_backend(pg_backend_pid()), pg_sleep(600)`),
      "during a cursor": async (tx) => {
        for await (const { n, backend } of tx.iterate(
          sql`SELECT generate_series(1, 999) n, pg_backend_pid() backend`,
        )) {
          if (n === 1) await terminate(backend);
        }
      },
    };
    test.each(Object.keys(interruptions))("the server ends a transaction's connection %s", async (moment) => {
      const { db: one } = await openAlso(name, { max: 1 });
      await one.exec("DELETE FROM note");
      const interrupted = one.transaction(async (tx) => {
        await tx.run(sql`INSERT INTO note VALUES (1)`);
        await interruptions[moment](tx);
      });
      await expect(interrupted).rejects.toMatchObject({ code: "connection" });
      expect(await runOn(url, "SELECT id FROM note")).toEqual([]);
      if (pooled) expect(await one.value(sql`SELECT 1`)).toBe(1);
      else await expect(one.value(sql`SELECT 1`)).rejects.toMatchObject({ code: "connection" });
    });

    test("a serialization failure and a lock that is taken are busy", async () => {
      await db.exec("DELETE FROM note; INSERT INTO note VALUES (1)");
      const { db: other } = await openAlso(name);
      const conflicting = async (tx) => {
        await tx.all(sql`SELECT * FROM note`);
        await other.run(sql`UPDATE note SET body = 'theirs'`);
        await tx.run(sql`UPDATE note SET body = 'ours'`);
      };
      await expect(db.transaction(conflicting, { isolation: "repeatable read" })).rejects.toMatchObject({
        code: "busy",
      });
      await db.transaction(async (tx) => {
        await tx.all(sql`SELECT * FROM note FOR UPDATE`);
        await expect(other.all(sql`SELECT * FROM note FOR UPDATE NOWAIT`)).rejects.toMatchObject({ code: "busy" });
      });
    });

    const prepares = name !== "postgres.js" || !IS_POSTGRES_JS_3;
    test.runIf(prepares)("prepared statements are reused, bounded on the server, and survive DEALLOCATE", async () => {
      const { db: one } = await openAlso(name, { max: 1 });
      for (let n = 0; n < 3; n++) await one.value(sql`SELECT ${n}::int`);
      const uses = sql`SELECT generic_plans + custom_plans FROM pg_prepared_statements WHERE statement = 'SELECT $1::int'`;
      expect(await one.value(uses)).toBe(3);
      await one.exec("DEALLOCATE ALL");
      expect(await one.value(sql`SELECT ${4}::int`)).toBe(4);
      for (let n = 0; n < 1100; n++) await one.value(text(`SELECT ${n}`));
      expect(await one.value(preparedCount)).toBeLessThanOrEqual(name === "postgres.js" ? 1001 : 256);
    });

    test("with prepare: false nothing is prepared by name", async () => {
      const one = (await openAlso(name, { max: 1 })).connect({ prepare: false });
      await one.value(sql`SELECT ${1}::int`);
      expect(await one.value(sql`SELECT count(*) FROM pg_prepared_statements WHERE statement LIKE 'SELECT%'`)).toBe(0);
    });

    test("a statement that has started is not run again", async () => {
      await db.exec("ALTER SEQUENCE produced RESTART");
      const divide = (by) => sql`SELECT 1 / (nextval('produced') * ${by}::int)`;
      await db.all(divide(1));
      await expect(db.all(divide(0))).rejects.toMatchObject({ code: "database" });
      expect(await db.value(sql`SELECT last_value FROM produced`)).toBe(2);
    });

    if (pooled)
      test("a transaction keeps one connection while other queries use the rest", async () => {
        await db.transaction(async (tx) => {
          const inside = await Promise.all([tx.value(pid), tx.value(pid), tx.value(pid)]);
          expect(new Set(inside).size).toBe(1);
          expect(await db.value(pid)).not.toBe(inside[0]);
        });
      });

    if (pooled)
      test("a script cannot leave a transaction open on a pool", async () => {
        await db.exec("BEGIN; DELETE FROM note; COMMIT");
        await expect(db.exec("BEGIN; INSERT INTO note VALUES (1)")).rejects.toMatchObject({
          code: "transaction-closed",
        });
        await expect(db.exec("BEGIN; INSERT INTO note VALUES (2), (2); COMMIT")).rejects.toMatchObject({
          code: "unique-violation",
        });
        await expect(db.run(sql`BEGIN`)).rejects.toMatchObject({ code: "transaction-closed" });
        expect(await db.all(sql`SELECT id FROM note`)).toEqual([]);
      });

    if (pooled)
      test("a query inside a loop does not wait forever on a pool of one", async () => {
        const { db: one } = await openAlso(name, { max: 1 });
        let sum = 0;
        for await (const { n } of one.iterate(sql`SELECT generate_series(1, 50) n`))
          sum += await one.value(sql`SELECT ${n}::int`);
        expect(sum).toBe(1275);
      });

    test("COPY FROM STDIN is refused, and does not block the connection", async () => {
      const { db: one } = await openAlso(name, { max: 1 });
      await expect(one.run(sql`COPY note FROM STDIN`)).rejects.toMatchObject({ code: "database" });
      await expect(one.exec("COPY note FROM STDIN")).rejects.toMatchObject({ code: "database" });
      expect(await one.value(sql`SELECT 1`)).toBe(1);
    });

    test("a closed client is a connection error", async () => {
      const closed = await SERVER_DRIVERS[name](url);
      await closed.close();
      await expect(closed.db.all(sql`SELECT 1`)).rejects.toMatchObject({ code: "connection" });
      await expect(closed.db.transaction(() => {})).rejects.toMatchObject({ code: "connection" });
    });
  });

  test("in a transaction, pg names only a statement that is repeated, and keeps the names from outside", async () => {
    const { db } = await openAlso("pg Client");
    const number = (n) => sql`SELECT ${n}::int`;
    const uses = sql`SELECT generic_plans + custom_plans FROM pg_prepared_statements WHERE statement = 'SELECT $1::int'`;
    for (let n = 0; n < 3; n++) await db.value(number(n));
    for (let n = 0; n < 2; n++) expect(await db.transaction((tx) => tx.value(number(n)))).toBe(n);
    expect(await db.value(uses)).toBe(3);
    await db.transaction(async (tx) => {
      for (let n = 0; n < 6; n++) expect(await tx.value(number(n))).toBe(n);
    });
    expect(await db.value(uses)).toBe(5);
  });

  test("pg's custom parsers, binary mode and pipeline mode change nothing", async () => {
    const types = { getTypeParser: () => () => "theirs" };
    for (const settings of [{ types }, { binary: true }, { pipeline: true }]) {
      const { db } = await openAlso("pg Client", settings);
      expect(await db.all(sql`SELECT ${1}::int AS n, ${[1]}::jsonb AS j`)).toEqual([{ n: 1, j: [1] }]);
      expect(await collect(db.iterate(sql`SELECT generate_series(1, 99)`))).toHaveLength(99);
    }
  });

  test("pg's query_timeout does not put a busy connection back in the pool", async () => {
    const { db, client } = await openAlso("pg Pool", { query_timeout: 50 });
    await expect(db.all(sql`SELECT pg_advisory_lock(1) FROM pg_sleep(600)`)).rejects.toMatchObject({
      code: "connection",
    });
    expect(client.totalCount).toBe(0);
    await runOn(
      url,
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'",
    );
  });

  test("a COMMIT that outlasts pg's query_timeout is not reported as a failure of the database", async () => {
    const proxy = await startProxy(url);
    const { db, close } = await SERVER_DRIVERS["pg Pool"](proxy.url, { query_timeout: 1000 });
    onTestFinished(() => close().then(proxy.close));
    proxy.fate = (chunk, fromClient) => (!fromClient && chunk.includes("COMMIT") ? "drop" : "pass");
    await expect(db.batch([sql`INSERT INTO note VALUES (77)`])).rejects.toMatchObject({
      code: "connection",
      message: expect.stringContaining("may or may not have been committed"),
    });
    expect(await runOn(url, "SELECT id FROM note WHERE id = 77")).toHaveLength(1);
  });

  test("withReplicas moves on from a replica that outlasts pg's query_timeout", async () => {
    const proxy = await startProxy(url);
    const replica = await SERVER_DRIVERS["pg Pool"](proxy.url, { query_timeout: 50 });
    onTestFinished(() => replica.close().then(proxy.close));
    proxy.fate = (chunk) => (chunk.includes("SELECT 1") ? "drop" : "pass");
    const read = query({ reads: true, dialect: "postgres", text: "SELECT 1", bind: () => [] }, []);
    expect(await withReplicas((await openAlso("pg Pool")).db, [replica.db]).value(read)).toBe(1);
  });

  test("a wait for the one connection of a pg Pool ends at the pool's time-out", async () => {
    const { db } = await openAlso("pg Pool", { max: 1, connectionTimeoutMillis: 700 });
    let finish;
    const holding = db.transaction(() => new Promise((resolve) => (finish = resolve)));
    await expect(db.all(pid)).rejects.toMatchObject({ code: "connection", message: expect.stringMatching(/time-out/) });
    await expect.poll(() => finish, PATIENTLY).toBeDefined();
    finish();
    await holding;
    expect(await db.value(sql`SELECT 1`)).toBe(1);
  });

  test.each(["transaction", "iterate"])("%s keeps a transaction open that began before connect", async (how) => {
    const client = await (await openAlso("pg Pool")).client.connect();
    await client.query("BEGIN; INSERT INTO note VALUES (78)");
    const db = connectPg(client);
    await (how === "iterate" ? collect(db.iterate(pid)) : db.transaction((tx) => tx.all(pid)));
    await client.query("ROLLBACK").finally(() => client.release());
    expect(await runOn(url, "SELECT id FROM note WHERE id = 78")).toEqual([]);
  });

  describe("postgres.js with max: 1", () => {
    let opened;
    beforeEach(async () => void (opened = await SERVER_DRIVERS["postgres.js"](url, { max: 1 })));
    afterEach(() => opened.close());
    testOwnTransaction(() => opened);
  });

  describe("a connection that the user reserved from postgres.js", () => {
    testOwnTransaction(async () => {
      const { client, direct } = await openAlso("postgres.js");
      await direct("SELECT 1");
      const reserved = await client.reserve();
      onTestFinished(() => reserved.release());
      return { db: connectPostgres(reserved), direct: (statement) => reserved.unsafe(statement) };
    });
  });

  test("an abort does not cancel a query sent on the pg Client directly", async () => {
    const { db, direct } = await openAlso("pg Client");
    const controller = new AbortController();
    const theirs = direct("SELECT 1 AS n FROM pg_sleep(0.2)");
    const ours = db.all(sleep, { signal: controller.signal }).catch((error) => error);
    setImmediate(() => controller.abort());
    expect(await theirs).toEqual([{ n: 1 }]);
    expect(await ours).toMatchObject({ code: "aborted" });
  });

  test("a client taken from a pg Pool is one connection, and stays the user's to release", async () => {
    const { client: pool }: { client: pg.Pool } = await openAlso("pg Pool");
    const client = await pool.connect();
    expect(await connectPg(client).transaction((tx) => tx.value(pid))).toBe(client.processID);
    expect(pool.idleCount).toBe(0);
    client.release();
  });

  test("postgres.js's types and transforms change nothing", async () => {
    const theirs = () => "theirs";
    const { db, direct } = await openAlso("postgres.js", {
      transform: {
        column: postgres.camel.column,
        value: theirs,
        row: IS_POSTGRES_JS_3 ? undefined : theirs,
        undefined: null,
      },
      types: { custom: { to: 23, from: [23, 25], serialize: theirs, parse: theirs } },
    });
    for (let round = 0; round < 20; round++) {
      expect(await db.all(sql`SELECT ${1}::int AS a_b, ${"x"}::text AS c, ${{ d_e: 1 }}::jsonb AS f`)).toEqual([
        { a_b: 1, c: "x", f: { d_e: 1 } },
      ]);
    }
    expect(await db.all(sql`SELECT 1 AS a_b, 2 AS "aB"`)).toEqual([{ a_b: 1, aB: 2 }]);
    expect(await direct("SELECT 1 AS a_b")).toEqual([IS_POSTGRES_JS_3 ? { aB: "theirs" } : "theirs"]);
  });

  test("the sql of postgres.js's own transaction can be wrapped", async () => {
    const { db, client } = await openAlso("postgres.js");
    await db.exec("DELETE FROM note");
    const undone = client.begin(async (theirs) => {
      await connectPostgres(theirs).transaction((tx) => tx.run(sql`INSERT INTO note VALUES (1)`));
      expect(await collect(connectPostgres(theirs).iterate(sql`SELECT id FROM note`))).toEqual([{ id: 1 }]);
      throw new Error("undo");
    });
    await expect(undone).rejects.toThrow("undo");
    expect(await db.all(sql`SELECT id FROM note`)).toEqual([]);
  });
});
