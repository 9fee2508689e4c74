import { asyncDatabase } from "../database/async.ts";
import type { Connection, Outcome } from "../database/async-driver.ts";
import type { RawRow } from "../database/results.ts";
import type { AsyncDatabase, ConnectOptions } from "../database/types.ts";
import type { Statement } from "../descriptor.ts";
import { fail } from "../error.ts";
import { type Bindable, bindParams } from "./duckdb/bind.ts";
import { classifyDuckdb } from "./duckdb/errors.ts";
import { largeRows, packRows } from "./duckdb/pack-rows.ts";
import { allRows, outcomeOf, readChunk, type Result } from "./duckdb/results.ts";

interface Prepared extends Bindable {
  readonly statementType: number;
  run(): Promise<Result>;
  stream(): Promise<Result>;
  destroySync(): void;
}

/** The part of @duckdb/node-api's `DuckDBConnection` that is used. */
interface Client {
  prepare(text: string): Promise<unknown>;
  extractStatements(text: string): Promise<{ readonly count: number; prepare(index: number): Promise<unknown> }>;
  run(script: string): Promise<unknown>;
  interrupt(): void;
}

const SELECT = 1;
const TRANSACTION_ID: Statement = { text: "SELECT txid_current()::VARCHAR", params: [], shape: {} };

/** A PIVOT with no IN list is several statements, of which the first ones find its columns. */
async function prepare(client: Client, text: string): Promise<Prepared> {
  if (!/\bpivot/i.test(text)) return (await client.prepare(text)) as Prepared;
  const statements = await client.extractStatements(text);
  for (let index = 0; ; index++) {
    const prepared = (await statements.prepare(index)) as Prepared;
    if (index === statements.count - 1) return prepared;
    await prepared.run().finally(() => prepared.destroySync());
  }
}

async function interruptible<T>(client: Client, signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  if (!signal) return work();
  signal.throwIfAborted();
  let timer: ReturnType<typeof setTimeout> | undefined;
  // DuckDB forgets an interrupt that comes before the query has started, so it is repeated.
  const interrupt = (): void => {
    client.interrupt();
    timer = setTimeout(interrupt, 10);
  };
  signal.addEventListener("abort", interrupt);
  try {
    return await work();
  } finally {
    signal.removeEventListener("abort", interrupt);
    clearTimeout(timer);
  }
}

function connectionOf(client: Client): Connection<never> {
  const exec = async (script: string): Promise<void> => void (await client.run(script));

  /** Statements are not kept: DuckDB plans one again for each set of values. */
  async function start(statement: Statement, signal: AbortSignal | undefined, streaming: boolean): Promise<Result> {
    // DuckDB turns some of these into several statements too, which it must run as one.
    if (!statement.params.length && /^\s*(alter|import|copy|pragma)\b/i.test(statement.text))
      return (await interruptible(client, signal, () => client.run(statement.text))) as Result;
    const prepared = await interruptible(client, signal, () => prepare(client, statement.text));
    try {
      bindParams(prepared, statement);
      // A write is run to its end, so that leaving the loop early cannot undo it.
      return await interruptible(client, signal, () =>
        streaming && prepared.statementType === SELECT ? prepared.stream() : prepared.run(),
      );
    } finally {
      prepared.destroySync();
    }
  }

  async function query(statement: Statement, signal?: AbortSignal): Promise<Outcome> {
    const result = await start(statement, signal, false);
    return outcomeOf(result, allRows(result));
  }

  /** Trying a BEGIN would abort an open transaction. Outside one, each statement has a transaction id of its own. */
  async function hasTransaction(): Promise<boolean> {
    const id = async (): Promise<unknown> => (await query(TRANSACTION_ID)).rows[0]![0];
    try {
      return (await id()) === (await id());
    } catch (error) {
      if (classifyDuckdb(error)[0] === "transaction-closed") return true;
      throw error;
    }
  }

  /** The user began a transaction on the client, so ours joins it and must not end it. */
  let joined = false;

  return {
    query,
    async *stream(statement, signal): AsyncGenerator<Outcome, void> {
      const result = await start(statement, signal, true);
      let open = true;
      try {
        while (open) {
          const rows: RawRow[] = [];
          open = await interruptible(client, signal, () => readChunk(result, rows));
          if (open) yield outcomeOf(result, rows);
        }
      } finally {
        // Only the next statement frees an unfinished stream, with its buffers and its snapshot.
        if (open) await exec("SELECT 1").catch(() => undefined);
      }
    },
    exec,
    hasTransaction,
    async begin() {
      joined = await hasTransaction();
      if (!joined) await exec("BEGIN");
    },
    // COMMIT rolls an aborted transaction back and reports success, whereas any other statement fails in it.
    commit: () => exec("SELECT 1").then(() => (joined ? undefined : exec("COMMIT"))),
    // With no savepoints, only failing the user's transaction keeps half of ours from being committed.
    rollback: () =>
      joined ? exec("SELECT error('a transaction inside this one failed')").catch(() => {}) : exec("ROLLBACK"),
    release() {},
  };
}

/**
 * Wraps a connection of @duckdb/node-api. DuckDB has no savepoints, so a nested transaction joins
 * the outer one, and if it fails the whole is rolled back.
 *
 * @example
 * const instance = await DuckDBInstance.create("app.duckdb");
 * const db = connect(await instance.connect());
 */
export function connect<C extends Client>(client: C, options?: ConnectOptions): AsyncDatabase<C> {
  if (typeof client?.extractStatements !== "function")
    fail("connection", "connect takes a DuckDBConnection: pass it await instance.connect()");
  const connection = connectionOf(client);
  return asyncDatabase(
    client,
    {
      dialect: "duckdb",
      maxParams: Infinity,
      bulkRows: 500,
      packRows,
      largeRows,
      single: true,
      flat: true,
      rowids: false,
      acquire: () => connection,
      classify: classifyDuckdb,
    },
    options,
  );
}
