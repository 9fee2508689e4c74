import type { SqlError } from "../error.ts";
import type { InvalidSql, Query } from "../types.ts";

/** What `run` returns. */
export interface RunResult {
  /** How many rows were inserted, updated or deleted. */
  changes: number;
}

/** What `run` gives on SQLite and MySQL. */
export interface RowidResult extends RunResult {
  /** After an INSERT, SQLite's last rowid or MySQL's insert id. To get the id of each row, use RETURNING. */
  lastInsertRowid: number;
}

/** What `onQuery` gets after each query. */
export interface QueryEvent {
  /** The query's name, if it has one. */
  readonly name: string | undefined;
  /** The SQL, with placeholders. For a bulk write that took several statements, it is the first one's. */
  readonly text: string;
  /** How long the call took, in milliseconds. */
  readonly duration: number;
  /** Rows returned, or for `run` rows changed. */
  readonly rowCount: number;
  /** What the query threw, if it failed. */
  readonly error: SqlError | undefined;
  /** The bound values. They are only given if `logValues` is set. */
  readonly values?: readonly unknown[];
}

export interface ConnectOptions {
  /** Called after each query. What it throws is ignored, so that logging cannot fail a write that succeeded. */
  readonly onQuery?: (event: QueryEvent) => void;
  /** Gives `onQuery` the bound values too. */
  readonly logValues?: boolean;
}

type Reads<Row, Args extends unknown[]> = Query<Row, unknown[], Args>;
type Lists<Columns extends unknown[], Args extends unknown[]> = Query<unknown, Columns, Args>;

/** Each query's rows, in order. */
export type BatchRows<Queries extends readonly Query[]> = {
  -readonly [Index in keyof Queries]: Queries[Index] extends Query<infer Row> ? Row[] : never;
};

type Synchronous<T> = [Extract<T, PromiseLike<unknown>>] extends [never]
  ? unknown
  : 0 extends 1 & T
    ? unknown
    : InvalidSql<"a transaction on a synchronous driver cannot await">;

export interface SqliteTransactionOptions {
  /** When the write lock is taken. Use "immediate" if the transaction reads and then writes. */
  readonly mode?: "deferred" | "immediate" | "exclusive";
}

/**
 * What `connect` returns for a synchronous driver, such as better-sqlite3. A transaction's `tx` has the same type.
 * If a query has open placeholders, pass their values after it.
 *
 * @example
 * const books = db.all(sql("cheap")`SELECT title FROM book WHERE price < :max`, { max: 10 });
 */
export interface Database<Client = unknown> {
  /** The driver's own client, which was passed to `connect`. */
  readonly client: Client;
  /** Runs a query and returns every row, as an object. */
  all<Row, Args extends unknown[]>(query: Reads<Row, Args>, ...args: NoInfer<Args>): Row[];
  /** Runs a query and returns every row, as an array of its columns. */
  arrays<Columns extends unknown[], Args extends unknown[]>(
    query: Lists<Columns, Args>,
    ...args: NoInfer<Args>
  ): Columns[];
  /** Gives a query's rows one at a time, to a `for…of` loop. Leaving the loop frees the statement. */
  iterate<Row, Args extends unknown[]>(query: Reads<Row, Args>, ...args: NoInfer<Args>): Generator<Row, void>;
  /** Runs a query and returns its first row, or `undefined` if it has none. */
  get<Row, Args extends unknown[]>(query: Reads<Row, Args>, ...args: NoInfer<Args>): Row | undefined;
  /** Runs a query and returns its only row. Throws `no-rows` or `too-many-rows`, after any write is done. */
  one<Row, Args extends unknown[]>(query: Reads<Row, Args>, ...args: NoInfer<Args>): Row;
  /** Like `one`, but returns only the row's first column, as for `SELECT count(*)`. */
  value<Columns extends unknown[], Args extends unknown[]>(
    query: Lists<Columns, Args>,
    ...args: NoInfer<Args>
  ): Columns[0];
  /** Runs a query whose rows are not needed, such as an UPDATE, and returns how many rows it changed. */
  run<Args extends unknown[]>(query: Reads<unknown, Args>, ...args: NoInfer<Args>): RowidResult;
  /**
   * Runs `work` in a transaction and returns its result. If `work` throws, the transaction is rolled back and the error
   * is thrown again. `work` cannot be async. A transaction inside another is a savepoint.
   *
   * @example
   * db.transaction((tx) => { tx.run(debit); tx.run(credit); });
   */
  transaction<T>(work: ((tx: Database<Client>) => T) & Synchronous<T>, options?: SqliteTransactionOptions): T;
  /**
   * Runs `work` in a transaction, for a generic wrapper. TypeScript cannot tell that `T` is not a promise, so this
   * needs a cast.
   *
   * @example
   * const atomically = <T>(work: () => T): T => db.transaction(work, ...([] as never));
   */
  transaction<T>(
    work: (tx: Database<Client>) => T,
    ...options: [...(unknown extends Synchronous<T> ? [] : [error: Synchronous<T>]), options?: SqliteTransactionOptions]
  ): T;
  /** Runs the queries in order, in one transaction, and returns each one's rows. They cannot have open placeholders. */
  batch<const Queries extends readonly Query[]>(queries: Queries): BatchRows<Queries>;
  /** Runs a string of SQL statements, which is not checked and takes no values. Never put a user's input in it. */
  exec(script: string): void;
}

export interface QueryOptions {
  /** Cancels the query, which then throws `aborted`. Not every driver can stop a statement that is already running. */
  readonly signal?: AbortSignal;
}

type Rest<Args extends unknown[]> = NoInfer<[...Args, options?: QueryOptions]>;

/**
 * What `connect` returns for an asynchronous driver, such as pg. A transaction's `tx` has the same type.
 * If a query has open placeholders, pass their values after it. `{ signal }` may come last.
 *
 * @example
 * const books = await db.all(sql("titles")`SELECT title FROM book`, { signal: AbortSignal.timeout(5000) });
 */
export interface AsyncDatabase<Client = unknown, Result extends RunResult = RunResult, TransactionOptions = never> {
  /** The driver's own client, which was passed to `connect`. */
  readonly client: Client;
  /** Runs a query and returns every row, as an object. */
  all<Row, Args extends unknown[]>(query: Reads<Row, Args>, ...args: Rest<Args>): Promise<Row[]>;
  /** Runs a query and returns every row, as an array of its columns. */
  arrays<Columns extends unknown[], Args extends unknown[]>(
    query: Lists<Columns, Args>,
    ...args: Rest<Args>
  ): Promise<Columns[]>;
  /**
   * Gives a query's rows one at a time, to a `for await…of` loop. Leaving the loop frees the connection. A driver that
   * cannot stream, such as D1's, fetches all the rows first.
   */
  iterate<Row, Args extends unknown[]>(query: Reads<Row, Args>, ...args: Rest<Args>): AsyncGenerator<Row, void>;
  /** Runs a query and returns its first row, or `undefined`. It fetches every row, so consider `LIMIT 1`. */
  get<Row, Args extends unknown[]>(query: Reads<Row, Args>, ...args: Rest<Args>): Promise<Row | undefined>;
  /** Runs a query and returns its only row. Throws `no-rows` or `too-many-rows`, after any write is done. */
  one<Row, Args extends unknown[]>(query: Reads<Row, Args>, ...args: Rest<Args>): Promise<Row>;
  /** Like `one`, but returns only the row's first column, as for `SELECT count(*)`. */
  value<Columns extends unknown[], Args extends unknown[]>(
    query: Lists<Columns, Args>,
    ...args: Rest<Args>
  ): Promise<Columns[0]>;
  /** Runs a query whose rows are not needed, such as an UPDATE, and returns how many rows it changed. */
  run<Args extends unknown[]>(query: Reads<unknown, Args>, ...args: Rest<Args>): Promise<Result>;
  /**
   * Runs `work` in a transaction and returns its result. If `work` throws, the transaction is rolled back and the error
   * is thrown again. A transaction inside another is a savepoint, except on DuckDB, where it joins the outer one.
   *
   * Inside `work`, use `tx`. A query on `db` runs outside the transaction, or on a single connection waits for its end.
   *
   * @example
   * await db.transaction(async (tx) => { await tx.run(debit); await tx.run(credit); });
   */
  transaction<T>(
    work: (tx: AsyncDatabase<Client, Result, TransactionOptions>) => T | PromiseLike<T>,
    options?: TransactionOptions,
  ): Promise<T>;
  /** Runs the queries in order, in one transaction, and returns each one's rows. They cannot have open placeholders. */
  batch<const Queries extends readonly Query[]>(queries: Queries): Promise<BatchRows<Queries>>;
  /** Runs a string of SQL statements, which is not checked and takes no values. Never put a user's input in it. */
  exec(script: string): Promise<void>;
}
