import { readUnknown } from "../codecs/common.ts";
import { asyncDatabase } from "../database/async.ts";
import type { AsyncDriver, Connection, Outcome } from "../database/async-driver.ts";
import { mayBegin } from "../database/scripts.ts";
import type { AsyncDatabase, ConnectOptions, RowidResult } from "../database/types.ts";
import type { Statement } from "../descriptor.ts";
import { type Classify, fail } from "../error.ts";
import { classifySqlite } from "./sqlite/errors.ts";
import {
  type Client,
  closeIfEnded,
  type Executor,
  hasFile,
  type Request,
  type ResultSet,
  type Transaction,
  transactionsOf,
} from "./sqlite/libsql-client.ts";
import { finiteBindable, SQLITE_LIMITS } from "./sqlite/params.ts";
import { changesRows, codeOf } from "./sqlite/text.ts";

export interface LibsqlTransactionOptions {
  /** When the write lock is taken. As in the client itself, the default is at once. */
  readonly mode?: "deferred" | "immediate";
}

// As text, which no `intMode` refuses.
const LAST_ROWID: Request = { sql: "SELECT CAST(last_insert_rowid() AS TEXT)", args: [] };

const UNREACHABLE =
  /^(CLIENT_CLOSED|HRANA_(CLOSED|WEBSOCKET)_ERROR|E(CONN\w+|NOTFOUND|AI_AGAIN|TIMEDOUT|PIPE|\w+UNREACH))$/;

const classify: Classify = (error) => {
  const {
    message = "",
    code = "",
    cause,
  } = Object(error) as { message?: string; code?: string; cause?: { status?: number } };
  if (error instanceof RangeError && message.startsWith("Received integer"))
    return ["unsafe-integer", 'a column is past 2^53; choose bigint for it, and give the client intMode: "bigint"'];
  if (code === "TRANSACTION_CLOSED") return ["transaction-closed", "this transaction has ended"];
  // `fetch` rejects with a TypeError, in each runtime's own words.
  const fetchFailed =
    error instanceof TypeError && /^(fetch failed|Failed to fetch|Load failed|NetworkError)/.test(message);
  if (fetchFailed || UNREACHABLE.test(code) || (code === "SERVER_ERROR" && /^50[234]$/.test(`${cause?.status}`)))
    return ["connection", "the database is closed or cannot be reached"];
  return classifySqlite({ code, message: message.replace(/^(?:[A-Z_]+: )*(?:SQLite error: )?/, "") });
};

function toRequest({ text, params }: Statement): Request {
  return { sql: text, args: params.map(finiteBindable) as never[] };
}

function toOutcome({ columns, rows, rowsAffected, lastInsertRowid }: ResultSet, { text }: Statement): Outcome {
  return {
    rows: rows.map((row) => columns.map((_, index) => row[index])),
    columnNames: () => columns,
    readers: () => columns.map(() => readUnknown),
    // A local client counts no changes where there is a RETURNING clause.
    changes: changesRows(text) ? rows.length || rowsAffected : 0,
    lastInsertRowid,
  };
}

/** The client rolls back a transaction that a script leaves open, and reports success. Another BEGIN shows it. */
async function runScript(client: Client, script: string): Promise<void> {
  try {
    await client.executeMultiple(mayBegin(codeOf(script)) ? `${script}\n;BEGIN;ROLLBACK` : script);
  } catch (error) {
    if (!/cannot start a transaction within a transaction/.test((Object(error) as Error).message)) throw error;
    fail("transaction-closed", "the script left a transaction open, which was rolled back; use transaction()");
  }
}

/**
 * Wraps a client of @libsql/client, for Turso or a local database. Without `intMode: "bigint"`, no integer past 2^53
 * can be read, even from a column for which you chose `bigint`.
 *
 * @example
 * const db = connect(createClient({ url: "file:app.db", intMode: "bigint" }));
 */
export function connect<C extends Client>(
  client: C,
  options?: ConnectOptions,
): AsyncDatabase<C, RowidResult, LibsqlTransactionOptions> {
  const isLocal = client.protocol === "file";
  const begin = transactionsOf(client);

  async function query(executor: Executor, statement: Statement): Promise<Outcome> {
    const request = toRequest(statement);
    if (!isLocal || !/\bRETURNING\b/i.test(codeOf(request.sql)) || !changesRows(request.sql))
      return toOutcome(await executor.execute(request), statement);
    // A local client gives no rowid beside rows. A batch keeps the question on the same connection.
    const [result, rowid] = await executor.batch([request, LAST_ROWID], "write");
    return { ...toOutcome(result!, statement), lastInsertRowid: BigInt(rowid!.rows[0]![0] as string) };
  }

  function acquire(): Connection<LibsqlTransactionOptions> {
    let transaction: Transaction | undefined;
    let stuck = false;
    async function attempt<T>(work: (executor: Executor) => Promise<T>): Promise<T> {
      try {
        return await work(transaction ?? client);
      } catch (error) {
        if (transaction) await closeIfEnded(transaction);
        // A local client never resets a statement that met a lock, and later writes on its connection
        // then seem to succeed but are not committed. Only a new connection mends that.
        if (isLocal && classify(error)[0] === "busy")
          stuck ||= await hasFile(transaction?.closed === false ? transaction : client).catch(() => false);
        throw error;
      }
    }
    return {
      query: (statement) => attempt((executor) => query(executor, statement)),
      exec: (script) => attempt(() => (transaction ? transaction.executeMultiple(script) : runScript(client, script))),
      async begin(settings) {
        transaction = await attempt(() => begin(settings?.mode === "deferred" ? "deferred" : "write"));
      },
      // When an older local client's own COMMIT fails, it keeps the file locked.
      commit: () => attempt(() => (isLocal ? transaction!.executeMultiple("COMMIT") : transaction!.commit())),
      rollback: () => transaction!.rollback(),
      inTransaction: () => !transaction?.closed,
      release() {
        transaction?.close();
        // If the file cannot be opened again, the next query says so.
        if (stuck) Promise.resolve(client.reconnect?.()).catch(() => {});
      },
    };
  }

  // Local connections block the thread, so one that waited for another's lock could never get it.
  const driver: AsyncDriver<LibsqlTransactionOptions> = {
    ...SQLITE_LIMITS,
    bulkRows: isLocal ? SQLITE_LIMITS.bulkRows : undefined,
    single: isLocal,
    rowids: true,
    acquire,
    classify,
  };
  const database = asyncDatabase<C, RowidResult, LibsqlTransactionOptions>(client, driver, options);
  if (isLocal) return database;

  // A batch goes to a server in one request, so that no lock is held across the network.
  async function batch(statements: readonly Statement[]): Promise<Outcome[]> {
    const mode = statements.some(({ text }) => changesRows(text)) ? "write" : "deferred";
    const results = await client.batch(statements.map(toRequest), mode);
    return results.map((result, index) => toOutcome(result, statements[index]!));
  }
  return {
    ...asyncDatabase<C, RowidResult, LibsqlTransactionOptions>(client, { ...driver, batch }, options),
    transaction: database.transaction,
  };
}
