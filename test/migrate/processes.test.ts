import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ENGINES, POSTGRES, setUp, SQLITE, until } from "./engines.ts";

const NO_TRANSACTION = "-- typed-sql-no-transaction\n";
const ROWS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000) SELECT i FROM n";
const WAL = { ...SQLITE, name: "SQLite in WAL mode", first: "PRAGMA journal_mode = WAL;" };

describe.each([...ENGINES, WAL])("$name", (engine) => {
  const first = `${engine.first ?? ""} CREATE TABLE log (step INT);`;
  // With no cache, what is not yet committed reaches the file.
  const spill = engine === POSTGRES ? "" : "PRAGMA cache_size = 1;";
  const gated = (marker = "") => ({
    "1.sql": first,
    "2.sql": `${marker}${spill} INSERT INTO log VALUES (1); CREATE TABLE IF NOT EXISTS big AS ${ROWS}; ${engine.gate} INSERT INTO log VALUES (2);`,
    "3.sql": "INSERT INTO log VALUES (3);",
  });

  async function startUpToGate(db) {
    const gate = await db.closeGate();
    const runner = db.start();
    await gate.reached();
    return { gate, runner };
  }

  async function killAtGate(db) {
    const { gate, runner } = await startUpToGate(db);
    runner.kill();
    expect(await runner.exited).toEqual([null, "SIGKILL"]);
    await gate.open();
  }

  test("a kill in the middle of a migration leaves none of it, and the next run applies it", async () => {
    const db = await setUp(engine, gated());
    await killAtGate(db);
    expect(await db.tables()).toEqual(["_typed_sql_migrations", "log"]);
    expect(await db.history()).toEqual(["1 applied"]);
    expect(await db.applied()).toEqual(["2", "3"]);
    expect(await db.column("SELECT step FROM log ORDER BY 1")).toEqual([1, 2, 3]);
  });

  test("a kill outside a transaction is reported by the next run, which does not guess", async () => {
    const db = await setUp(engine, gated(NO_TRANSACTION));
    await killAtGate(db);
    await expect(db.run()).rejects.toThrow("2 was started outside a transaction and has not finished");
    expect(await db.column("SELECT step FROM log")).toEqual([1]);
    expect(await db.applied({ unfinished: "retry" })).toEqual(["2", "3"]);
    expect(readdirSync(db.project.root).filter((name) => name.includes("migrating"))).toEqual([]);
  });

  // In WAL mode a second runner first waits out SQLite's own timeout, which would only make this slow.
  test.each(engine === WAL ? [NO_TRANSACTION] : ["", NO_TRANSACTION])(
    "a second runner waits for the first (%j)",
    async (marker) => {
      const db = await setUp(engine, gated(marker));
      const { gate, runner } = await startUpToGate(db);
      const second = db.start();
      await until(() => second.output);
      expect(second.output).toContain("waiting for another runner");
      await gate.open();
      expect(await Promise.all([runner.exited, second.exited]), runner.output + second.output).toEqual([
        [0, null],
        [0, null],
      ]);
      expect(await db.column("SELECT step FROM log ORDER BY 1")).toEqual([1, 2, 3]);
    },
  );

  test("runners that start together on an empty database apply each migration once", async () => {
    const steps = Array.from({ length: 24 }, (_, index) => index + 1);
    const files = steps.map((step) => [
      `${step}.sql`,
      `${step % 3 ? "" : NO_TRANSACTION}INSERT INTO log VALUES (${step});`,
    ]);
    const db = await setUp(engine, { "0.sql": first, ...Object.fromEntries(files) });
    const runners = [db.start(), db.start(), db.start()];
    const exits = await Promise.all(runners.map(({ exited }) => exited));
    const output = runners.map((runner) => runner.output).join("");
    expect(
      exits.map(([code]) => code),
      output,
    ).toEqual([0, 0, 0]);
    expect(output.match(/^applied/gm)).toHaveLength(25);
    expect(await db.column("SELECT step FROM log ORDER BY 1")).toEqual(steps);
  });
});

test.runIf(POSTGRES)("CREATE INDEX CONCURRENTLY does not deadlock with a runner that waits", async () => {
  const db = await setUp(POSTGRES, {
    "1.sql": `${NO_TRANSACTION}CREATE TABLE a (b INT); ${POSTGRES!.gate} CREATE INDEX CONCURRENTLY i ON a (b);`,
  });
  const gate = await db.closeGate();
  const first = db.start();
  await gate.reached();
  const second = db.start();
  await until(() => second.output);
  await gate.open();
  expect(await Promise.all([first.exited, second.exited])).toEqual([
    [0, null],
    [0, null],
  ]);
  expect(await db.column("SELECT indisvalid FROM pg_index WHERE indexrelid = 'i'::regclass")).toEqual([true]);
});
