import type { Args, Limits, Statement } from "../descriptor.ts";
import { type Classify, fail, type SqlError, toSqlError } from "../error.ts";
import { descriptorOf, type RuntimeQuery, SITE, statementsOf } from "../fragment.ts";
import { type Form, only, type RawRow, rowidResult, startEvent } from "./results.ts";
import { isRollback, mayBegin } from "./scripts.ts";
import type { ConnectOptions, Database, RowidResult, SqliteTransactionOptions } from "./types.ts";

/** What a synchronous SQLite driver supplies. */
export interface SyncDriver extends Limits {
  /** A statement that returns no rows is run, and gives none. */
  rows(statement: Statement): RawRow[];
  first(statement: Statement): RawRow | undefined;
  /** Must leave the same statement free to run meanwhile. */
  iterate(statement: Statement): IterableIterator<RawRow>;
  run(statement: Statement): { changes: number | bigint; lastInsertRowid: number | bigint };
  columnNames(statement: Statement): readonly string[];
  exec(script: string): void;
  inTransaction(): boolean;
  readonly classify: Classify;
}

export function syncDatabase<Client>(
  client: Client,
  driver: SyncDriver,
  options: ConnectOptions = {},
): Database<Client> {
  // Drivers refuse to write while a cursor is open, so a write first reads the rest of each into memory.
  const cursors = new Set<() => void>();
  const drain = (): void => cursors.forEach((readRest) => readRest());

  function decoder(statement: Statement, form: Form): (raw: RawRow) => unknown {
    const { shape } = statement;
    let decode = shape[form];
    // Some drivers only know the names once there is a row.
    return (
      decode ?? ((raw) => (decode ??= (shape.byName ?? shape.untyped)?.(driver.columnNames(statement))[form])?.(raw))
    );
  }

  function exec(script: string): void {
    try {
      drain();
      driver.exec(script);
    } catch (error) {
      throw toSqlError(error, driver.classify);
    }
  }

  /** The last script failed, and its transaction was rolled back. */
  let undone = false;

  /** Leaves no transaction of the script's own open if it fails. */
  function runScript(script: string): void {
    const outside = mayBegin(script) && !driver.inTransaction();
    const redundant = undone && isRollback(script) && !driver.inTransaction();
    undone = false;
    try {
      if (!redundant) exec(script);
    } catch (error) {
      if ((undone = outside && driver.inTransaction())) exec("ROLLBACK");
      throw error;
    }
  }

  function atomically<T>(work: () => T, mode?: string): T {
    const nested = driver.inTransaction();
    exec(nested ? "SAVEPOINT typed_sql" : `BEGIN ${mode === "immediate" || mode === "exclusive" ? mode : ""}`);
    try {
      const result = work();
      exec(nested ? "RELEASE typed_sql" : "COMMIT");
      return result;
    } catch (error) {
      if (driver.inTransaction()) exec(nested ? "ROLLBACK TO typed_sql;RELEASE typed_sql" : "ROLLBACK");
      throw error;
    }
  }

  function collect(statements: Statement[], form: Form): unknown[] {
    const [statement] = statements;
    if (statements.length === 1) return driver.rows(statement!).map(decoder(statement!, form));
    return statement ? atomically(() => statements.flatMap((each) => collect([each], form))) : [];
  }

  function change(statements: Statement[]): RowidResult {
    const results = statements.length > 1 ? atomically(() => statements.map(driver.run)) : statements.map(driver.run);
    return rowidResult(
      results.reduce((sum, result) => sum + Number(result.changes), 0),
      results.at(-1)?.lastInsertRowid ?? 0,
    );
  }

  function session(isOpen?: () => boolean): Database<Client> {
    const check = (): unknown =>
      isOpen?.() === false && fail("transaction-closed", "this transaction has ended; use tx only inside its callback");

    function prepare(query: RuntimeQuery, args: Args): Statement[] {
      check();
      const descriptor = descriptorOf(query, driver.dialect);
      if (!descriptor.reads) drain();
      return statementsOf(descriptor, query.holes, args, driver);
    }

    const method =
      <T>(
        execute: (statements: Statement[], query: RuntimeQuery) => T,
        count = (result: T): number => (result === undefined ? 0 : 1),
      ) =>
      (query: RuntimeQuery, args?: Args): T => {
        const report = options.onQuery && startEvent(options);
        let statements: Statement[] | undefined;
        try {
          const result = execute((statements = prepare(query, args)), query);
          report?.(statements, query[SITE].name, count(result));
          return result;
        } catch (cause) {
          const error = toSqlError(cause, driver.classify, query?.[SITE]);
          report?.(statements ?? [], error.query, 0, error);
          throw error;
        }
      };

    const length = (rows: unknown[]): number => rows.length;
    const all = method((statements) => collect(statements, "row"), length);

    function transaction<T>(work: (tx: Database<Client>) => T, { mode }: SqliteTransactionOptions = {}): T {
      check();
      let open = true;
      try {
        return atomically(() => {
          // SQLite ends a transaction by itself on some errors; later statements must not commit alone.
          const result = work(session(() => open && driver.inTransaction())) as T & Partial<PromiseLike<unknown>>;
          if (typeof result?.then !== "function") return result;
          // The callback will go on to fail on its dead `tx`; the error below is the one to report.
          result.then(undefined, () => {});
          return fail("async-transaction", "a transaction on a synchronous driver cannot await; it was rolled back");
        }, mode);
      } finally {
        open = false;
      }
    }

    function* iterate(query: RuntimeQuery, args?: Args): Generator<unknown, void> {
      const report = options.onQuery && startEvent(options);
      let statements: Statement[] = [];
      let rows: IterableIterator<RawRow> | undefined;
      let error: SqlError | undefined;
      let failure: unknown;
      let count = 0;
      const readRest = (): void => {
        cursors.delete(readRest);
        try {
          rows = [...rows!].values();
        } catch (cause) {
          // It is the loop's error, not that of the write that is waiting.
          failure = cause;
        }
      };
      try {
        statements = prepare(query, args);
        if (statements.length !== 1) {
          const written = collect(statements, "row");
          count = written.length;
          return void (yield* written);
        }
        const decode = decoder(statements[0]!, "row");
        rows = driver.iterate(statements[0]!);
        cursors.add(readRest);
        for (let next = rows.next(); !next.done; next = rows.next()) {
          count++;
          yield decode(next.value);
        }
        if (failure) throw failure;
      } catch (cause) {
        throw (error = toSqlError(cause, driver.classify, query?.[SITE]));
      } finally {
        cursors.delete(readRest);
        rows?.return?.();
        report?.(statements, query?.[SITE]?.name, count, error);
      }
    }

    return {
      client,
      all,
      arrays: method((statements) => collect(statements, "tuple"), length),
      iterate,
      get: method((statements, query) => {
        // A write must run to its end, where a deferred constraint may still fail it.
        if (!query[SITE].reads) return collect(statements, "row")[0];
        const raw = driver.first(statements[0]!);
        return raw && decoder(statements[0]!, "row")(raw);
      }),
      one: method((statements) => only(collect(statements, "row"))),
      value: method((statements) => (only(collect(statements, "tuple")) as unknown[])[0]),
      run: method(change, (result) => result.changes),
      transaction,
      batch: (queries: RuntimeQuery[]) => transaction(() => queries.map((query) => all(query))),
      exec: (script: string) => {
        check();
        runScript(script);
      },
    } as unknown as Database<Client>;
  }

  return session();
}
