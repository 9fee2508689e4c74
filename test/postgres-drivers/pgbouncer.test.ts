import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { available } from "../support/needs.ts";
import { hasPostgres, runOn, scratchDatabase } from "../support/postgres.ts";
import { collect, PATIENTLY, SERVER_DRIVERS, sql } from "./clients.ts";
import { PGBOUNCER, removeServers, startPgBouncer } from "./processes.ts";

describe.runIf(hasPostgres() && available("PgBouncer", PGBOUNCER))("through PgBouncer in transaction mode", () => {
  let url: string;
  let pooler;
  beforeAll(async () => {
    url = await scratchDatabase("CREATE TABLE note (id int PRIMARY KEY)");
    pooler = await startPgBouncer(url);
    // Both server connections are opened, so that a client's statements go to each in turn.
    const backend = async () => (await runOn(pooler.url, "SELECT pg_backend_pid() AS pid, pg_sleep(0.05)"))[0].pid;
    await vi.waitUntil(async () => new Set(await Promise.all([backend(), backend()])).size === 2, PATIENTLY);
  });
  afterAll(removeServers);

  describe.each(Object.keys(SERVER_DRIVERS))("%s with prepare: false", (name) => {
    let opened;
    let db;
    beforeEach(async () => {
      opened = await SERVER_DRIVERS[name](pooler.url);
      db = opened.connect({ prepare: false });
      await db.exec("DELETE FROM note");
    });
    afterEach(() => opened.close());

    test("one statement runs on changing server connections, and leaves nothing on them", async () => {
      const backends = new Set();
      for (let n = 0; n < 10; n++) {
        const row = await db.one(sql`
          SELECT ${n}::int AS n, pg_backend_pid() AS pid,
            (SELECT count(*) FROM pg_prepared_statements) AS prepared`);
        expect(row).toMatchObject({ n, prepared: 0 });
        backends.add(row.pid);
      }
      expect(backends.size).toBe(2);
      expect(await db.value(sql`SELECT ${[1]}::jsonb`)).toEqual([1]);
    });

    test("queries, transactions and cursors run side by side", async () => {
      const work = async (id: number) => {
        await db.transaction(async (tx) => {
          await tx.run(sql`INSERT INTO note VALUES (${id})`);
          await tx.transaction((inner) => inner.run(sql`INSERT INTO note VALUES (${id})`)).catch(() => {});
        });
        const rows = await collect(db.iterate(sql`SELECT generate_series(1, ${100 + id}::int)`));
        return [await db.value(sql`SELECT id FROM note WHERE id = ${id}`), rows.length];
      };
      const ids = Array.from({ length: 20 }, (_, id) => id);
      expect(await Promise.all(ids.map(work))).toEqual(ids.map((id) => [id, 100 + id]));
    });

    test("an abort reaches the server", async () => {
      const sleepers = () =>
        runOn(url, "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'");
      const controller = new AbortController();
      const running = db.all(sql`SELECT pg_sleep(600)`, { signal: controller.signal }).catch((error) => error);
      await expect.poll(sleepers, PATIENTLY).toHaveLength(1);
      controller.abort();
      expect(await running).toMatchObject({ code: "aborted" });
      expect(await sleepers()).toEqual([]);
    });
  });
});
