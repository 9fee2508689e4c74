import { withReplicas } from "typed-sql-runtime/replicas";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { available } from "../support/needs.ts";
import { runOn } from "../support/postgres.ts";
import { source, TestProject, TYPE_ASSERTIONS } from "../support/project.ts";
import { collect, PATIENTLY, SERVER_DRIVERS } from "./clients.ts";
import { INITDB, removeServers, startCluster } from "./processes.ts";

const SCHEMA = `
  CREATE TABLE note (id int PRIMARY KEY, body text);
  CREATE SEQUENCE ticket;
  CREATE FUNCTION next_ticket() RETURNS bigint LANGUAGE sql AS $$ SELECT nextval('ticket') $$;
  CREATE FUNCTION twice(int) RETURNS int LANGUAGE sql IMMUTABLE AS $$ SELECT $1 * 2 $$;
  CREATE FUNCTION conflict_on_a() RETURNS int LANGUAGE plpgsql STABLE AS $$ BEGIN
    IF current_setting('cluster_name') = 'a' THEN RAISE serialization_failure; END IF;
    RETURN 1;
  END $$;
  CREATE VIEW next_in_line AS SELECT next_ticket() AS n;
  CREATE VIEW locked_note AS SELECT id FROM note FOR UPDATE;`;

const QUERIES = source(`
  import { sql, sqlFragment } from "typed-sql-runtime";
  const server = sqlFragment´current_setting('cluster_name') AS server´;
  const choosing = (lock: boolean) => sql´SELECT #{server} FROM note WHERE id = 1 #{lock && sqlFragment´FOR UPDATE´}´;
  export const where = sql("where")´SELECT #{server}´;
  export const reads = {
    table: sql´SELECT #{server} FROM note WHERE id = #{1}´,
    cte: sql´WITH one AS (SELECT id FROM note WHERE id = 1) SELECT #{server} FROM one´,
    stable: sql´SELECT #{server}, now(), twice(2), 'FOR UPDATE' AS words´,
  };
  export const others = {
    insert: sql´INSERT INTO note VALUES (1) ON CONFLICT (id) DO UPDATE SET body = '' RETURNING #{server}´,
    forUpdate: sql´SELECT #{server} FROM note WHERE id = 1 FOR UPDATE´,
    forKeyShare: sql´SELECT #{server} FROM (SELECT id FROM note WHERE id = 1 FOR KEY SHARE) locked´,
    lockingVariant: choosing(true),
    lockingView: sql´SELECT #{server} FROM locked_note WHERE id = 1´,
    writingCte: sql´WITH gone AS (DELETE FROM note WHERE id < 0) SELECT #{server}´,
    nextval: sql´SELECT #{server}, nextval('ticket')´,
    volatileFunction: sql´SELECT #{server}, next_ticket()´,
    volatileInFrom: sql´SELECT #{server} FROM next_ticket()´,
    volatileView: sql´SELECT #{server} FROM next_in_line´,
    advisoryLock: sql´SELECT #{server}, pg_try_advisory_xact_lock(1)´,
    unchecked: sql.unchecked´SELECT #{server}´,
  };
  export const open = sql´SELECT #{server}, $1::int AS n´;
  export const divide = (by: number) => sql´SELECT 1 / #{by}::int AS n´;
  export const conflicting = sql´SELECT #{server}, conflict_on_a()´;
  export const many = sql´SELECT #{server}, n FROM generate_series(1, 1000) n´;
  export const add = (id: number) => sql´INSERT INTO note (id) VALUES (#{id})´;
  export const find = (id: number) => sql´SELECT id FROM note WHERE id = #{id}´;
  export const dying = sql´SELECT nextval('ticket'), pg_terminate_backend(pg_backend_pid()), pg_sleep(600)´;
`);

const TYPES = `
  import { PGlite } from "@electric-sql/pglite";
  import { Client, Pool } from "pg";
  import postgres from "postgres";
  import type { Database, Row } from "typed-sql-runtime";
  import { connect } from "typed-sql-runtime/pg";
  import { connect as connectPGlite } from "typed-sql-runtime/pglite";
  import { connect as connectPostgres } from "typed-sql-runtime/postgres";
  import { withReplicas } from "typed-sql-runtime/replicas";
  import { where } from "./main.ts";
  ${TYPE_ASSERTIONS}
  const pool = new Pool();
  const replicas = [connect(new Client()), connect(await pool.connect()), connectPostgres(postgres()), connectPGlite(new PGlite())];
  const db = withReplicas(connect(pool, { prepare: false }), replicas);
  const rows = [await db.one(where), await db.primary.one(where), await db.transaction((tx) => tx.one(where), { isolation: "serializable" })];
  export type Checks = [Expect<Equal<typeof rows, Row<"where">[]>>, Expect<Equal<typeof db.client, Pool>>];
  await postgres().begin((tx) => connectPostgres(tx).one(where));
  declare const synchronous: Database;
  // @ts-expect-error
  withReplicas(synchronous, []);
  // @ts-expect-error
  db.transaction(() => {}, { isolation: "snapshot" });
  // @ts-expect-error
  connect(new PGlite());
  // @ts-expect-error
  connectPostgres(pool);
`;

const project = new TestProject({
  "typed-sql.config.ts": 'export default { dialect: "postgres", schema: "schema.sql" };',
  "schema.sql": SCHEMA,
  "src/main.ts": QUERIES,
  "src/types.ts": TYPES,
});
const queries = await project.load();
const { where, many, add, find } = queries;

test("the drivers' own types fit connect, and withReplicas keeps the primary's", async () => {
  expect(await project.typecheck("7", ["-p", ".", "--skipLibCheck"])).toBe("");
});

describe.runIf(available("PostgreSQL's server programs", INITDB))("with two streaming replicas", () => {
  const clusters = {};
  beforeAll(async () => {
    clusters.primary = await startCluster("primary");
    await runOn(clusters.primary.url, `${SCHEMA} INSERT INTO note VALUES (1)`);
    for (const name of ["a", "b"]) clusters[name] = await startCluster(name, clusters.primary);
  });
  afterAll(removeServers);

  describe.each(["pg Pool", "postgres.js"])("%s", (driver) => {
    let clients;
    let db;
    /** The servers that were asked, in order. */
    let asked: string[];
    beforeEach(async () => {
      for (const cluster of Object.values(clusters)) if (!cluster.running) await cluster.start();
      asked = [];
      // postgres.js would wait between attempts by the clock that is stopped below.
      clients = await Promise.all(
        Object.values(clusters).map(({ url }) => SERVER_DRIVERS[driver](url, { backoff: () => 0 })),
      );
      const [primary, ...replicas] = Object.keys(clusters).map((name, index) =>
        clients[index].connect({ onQuery: () => asked.push(name) }),
      );
      db = withReplicas(primary, replicas);
      vi.useFakeTimers({ toFake: ["performance"] });
    });
    afterEach(async () => {
      vi.useRealTimers();
      await Promise.all(clients.map((client) => client.close()));
    });

    test("every method sends a read to the replicas in turn", async () => {
      expect(await db.all(where)).toEqual([{ server: "a" }]);
      expect(await db.arrays(where)).toEqual([["b"]]);
      expect(await db.get(where)).toEqual({ server: "a" });
      expect(await db.one(queries.open, [7])).toEqual({ server: "b", n: 7 });
      expect(await db.value(where)).toBe("a");
      expect(await collect(db.iterate(where))).toEqual([{ server: "b" }]);
    });

    test.each(Object.keys(queries.reads))("a replica gets the read: %s", async (name) => {
      expect(await db.one(queries.reads[name])).toMatchObject({ server: "a" });
    });

    test.each(Object.keys(queries.others))("the primary gets: %s", async (name) => {
      expect(await db.one(queries.others[name])).toMatchObject({ server: "primary" });
      expect(await collect(db.iterate(queries.others[name]))).toMatchObject([{ server: "primary" }]);
      expect(asked).toEqual(["primary", "primary"]);
    });

    test("the primary gets transactions, batches, scripts, and what asks for it", async () => {
      expect(await db.transaction((tx) => tx.value(where), { readOnly: true })).toBe("primary");
      expect(await db.batch([where])).toEqual([[{ server: "primary" }]]);
      expect(await db.primary.value(where)).toBe("primary");
      expect(await withReplicas(db.primary, []).value(where)).toBe("primary");
      await db.exec("DELETE FROM note WHERE id > 1");
    });

    test("a write streams to the replicas", async () => {
      await db.run(add(2));
      expect(await db.primary.get(find(2))).toEqual({ id: 2 });
      await expect
        .poll(() => Promise.all([db.get(find(2)), db.get(find(2))]), PATIENTLY)
        .toEqual([{ id: 2 }, { id: 2 }]);
      await db.exec("DELETE FROM note WHERE id > 1");
    });

    test("a read's own error, or an abort, is not tried elsewhere", async () => {
      await expect(db.all(queries.divide(0))).rejects.toMatchObject({ code: "database" });
      await expect(db.one(find(-1))).rejects.toMatchObject({ code: "no-rows" });
      await expect(db.all(where, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "aborted" });
      expect(asked).toEqual(["a", "b", "a"]);
    });

    test("a read that is busy on one replica is tried on the next", async () => {
      expect(await db.value(queries.conflicting)).toBe("b");
      expect([await db.value(where), await db.value(where)]).toEqual(["b", "a"]);
    });

    test("a write that loses its connection is not tried again", async () => {
      await expect(db.all(queries.dying)).rejects.toMatchObject({ code: "connection" });
      expect(asked).toEqual(["primary"]);
    });

    test("leaving a loop at its first row frees the replica's connection", async () => {
      for (let round = 0; round < 8; round++) for await (const row of db.iterate(many)) if (row.n === 1) break;
      expect(asked).toHaveLength(8);
    });

    test("a stopped replica is passed over, and used again once it is back", async () => {
      await Promise.all([db.value(where), db.value(where)]);
      await clusters.a.stop();
      asked = [];
      expect([await db.value(where), await db.value(where), await db.value(where)]).toEqual(["b", "b", "b"]);
      expect(asked).toEqual(["a", "b", "b", "b"]);

      await clusters.b.stop();
      expect(await collect(db.iterate(where))).toEqual([{ server: "primary" }]);

      await clusters.a.start();
      expect(await db.value(where)).toBe("primary");
      const later = () => (vi.advanceTimersByTime(5000), db.value(where));
      await expect.poll(later, PATIENTLY).toBe("a");
    });

    test("rows are never repeated from another server", async () => {
      const rows = db.iterate(many);
      expect((await rows.next()).value).toEqual({ server: "a", n: 1 });
      await clusters.a.stop();
      await expect(collect(rows)).rejects.toMatchObject({ code: "connection" });
      expect(asked).toEqual(["a"]);
    });

    test("with the primary stopped, reads go on and writes fail", async () => {
      await clusters.primary.stop();
      expect(await db.value(where)).toBe("a");
      await expect(db.run(add(3))).rejects.toMatchObject({ code: "connection" });
      expect(asked).toEqual(["a", "primary"]);
      await Promise.all([clusters.a.stop(), clusters.b.stop()]);
      await expect(db.value(where)).rejects.toMatchObject({ code: "connection" });
    });
  });
});
