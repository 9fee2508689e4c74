import type { RawRow } from "../database/results.ts";
import { statementCache } from "../database/statement-cache.ts";
import { syncDatabase } from "../database/sync.ts";
import type { ConnectOptions, Database } from "../database/types.ts";
import type { Statement } from "../descriptor.ts";
import { type Classify, fail } from "../error.ts";
import { classifyResultCode } from "./sqlite/errors.ts";
import { bindable, SQLITE_LIMITS } from "./sqlite/params.ts";
import { changesRows } from "./sqlite/text.ts";

interface Prepared {
  setReturnArrays(on: boolean): void;
  setReadBigInts(on: boolean): void;
  all(...params: unknown[]): RawRow[];
  get(...params: unknown[]): RawRow | undefined;
  iterate(...params: unknown[]): IterableIterator<RawRow>;
  run(...params: unknown[]): { changes: number | bigint; lastInsertRowid: number | bigint };
  columns(): { name: string }[];
}

/** The part of node:sqlite's `DatabaseSync` that is used. */
interface Client {
  readonly isOpen: boolean;
  readonly isTransaction: boolean;
  prepare(text: string): unknown;
  exec(script: string): void;
}

interface Entry {
  readonly prepared: Prepared;
  readonly changesRows: boolean;
  exact?: boolean;
}

const classify: Classify = (error) => {
  const { message = "", code, errcode } = Object(error) as { message?: string; code?: string; errcode?: number };
  if (message === "statement has been finalized") return ["connection", "the database is closed"];
  return code === "ERR_OUT_OF_RANGE"
    ? ["unsafe-integer", "a column is past 2^53; choose bigint for it"]
    : classifyResultCode(message, errcode);
};

/**
 * Wraps a database of Node.js's own SQLite module. It needs Node.js 22.16 or a later 22, or else 24 or later.
 *
 * @example
 * const db = connect(new DatabaseSync("app.db"));
 */
export function connect<C extends Client>(client: C, options?: ConnectOptions): Database<C> {
  if (!("isTransaction" in client)) fail("connection", "expected a DatabaseSync of Node.js 22.16, 24 or later");

  function prepare(text: string): Entry {
    const prepared = client.prepare(text) as Prepared;
    prepared.setReturnArrays(true);
    return { prepared, changesRows: changesRows(text) };
  }
  const cached = statementCache(prepare);

  function ready({ shape }: Statement, entry: Entry): Prepared {
    const exact = !!shape.exact;
    if (entry.exact !== exact) entry.prepared.setReadBigInts((entry.exact = exact));
    return entry.prepared;
  }

  return syncDatabase(
    client,
    {
      ...SQLITE_LIMITS,
      rows: (statement) => ready(statement, cached(statement)).all(...statement.params.map(bindable)),
      first: (statement) => ready(statement, cached(statement)).get(...statement.params.map(bindable)),
      *iterate(statement) {
        const rows = ready(statement, prepare(statement.text)).iterate(...statement.params.map(bindable));
        try {
          yield* rows;
        } finally {
          // An iterator that has thrown keeps its statement running, and with it a lock.
          rows.return!();
        }
      },
      run(statement) {
        const entry = cached(statement);
        const result = entry.prepared.run(...statement.params.map(bindable));
        return entry.changesRows ? result : { ...result, changes: 0 };
      },
      columnNames: (statement) =>
        cached(statement)
          .prepared.columns()
          .map((column) => column.name),
      exec: (script) => client.exec(script),
      inTransaction: () => client.isOpen && client.isTransaction,
      classify,
    },
    options,
  );
}
