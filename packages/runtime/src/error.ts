/** What went wrong. The codes are the same on every engine and driver. */
export type SqlErrorCode =
  | "unique-violation"
  | "not-null-violation"
  | "foreign-key-violation"
  | "check-violation"
  | "constraint-violation"
  | "busy"
  | "connection"
  | "aborted"
  | "database"
  | "no-rows"
  | "too-many-rows"
  | "unsafe-integer"
  | "invalid-result"
  | "invalid-value"
  | "invalid-key"
  | "invalid-fragment"
  | "empty-input"
  | "too-large"
  | "async-transaction"
  | "transaction-closed"
  | "wrong-dialect"
  | "not-compiled";

/** What the engine says of a constraint that failed. These are names from the schema, and never values. */
export interface Violation {
  readonly constraint?: string | undefined;
  readonly table?: string | undefined;
  readonly columns?: readonly string[] | undefined;
  /** Where the engine's message only lets the first of a key's columns be told from its values. */
  readonly firstOfSeveral?: string | undefined;
}

/** What compiled code knows of the query that failed. */
export interface FailedQuery {
  readonly name?: string;
  /** Completes the engine's account of a unique violation. */
  readonly unique?: (said: Violation) => Violation;
}

const IS_SQL_ERROR = /* @__PURE__ */ Symbol.for("typed-sql.error");

/**
 * What a query or a transaction throws when it fails. Test `code` to see why. The message never holds a bound value.
 * The `cause` may: it is the driver's or the codec's own error, if there was one.
 *
 * @example
 * if (error instanceof SqlError && error.code === "unique-violation") return "That name is taken";
 */
export class SqlError extends Error {
  override name = "SqlError";
  /** What went wrong. The codes are the same on every engine and driver. */
  declare readonly code: SqlErrorCode;
  /** The query's name, if it has one. */
  declare readonly query: string | undefined;
  /** After a violation, the name of the constraint or unique index, if the engine or the schema gives it. */
  declare readonly constraint: string | undefined;
  /** After a violation, the constraint's table, if the engine or the schema gives it. */
  declare readonly table: string | undefined;
  /** After a violation, the constraint's columns as the database names them, if the engine or the schema gives them. */
  declare readonly columns: readonly string[] | undefined;

  constructor(code: SqlErrorCode, message: string, query?: string, cause?: unknown, violation?: Violation) {
    super(query ? `${query}: ${message}` : message, cause ? { cause } : {});
    this.code = code;
    this.query = query;
    for (const key of ["constraint", "table", "columns"] as const)
      if (violation?.[key]) Object.assign(this, { [key]: violation[key] });
  }

  /** @internal */
  [IS_SQL_ERROR](): void {}

  /** @internal A program may hold two copies of this package, and `instanceof` takes the errors of either. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === SqlError ? IS_SQL_ERROR in Object(value) : super[Symbol.hasInstance](value);
  }
}

export function fail(code: SqlErrorCode, message: string): never {
  throw new SqlError(code, message);
}

/** Reads a driver's error. The message that it returns must hold no bound value. */
export type Classify = (error: unknown) => readonly [code: SqlErrorCode, message: string, violation?: Violation];

export function toSqlError(error: unknown, classify: Classify, query?: FailedQuery): SqlError {
  const name = query?.name;
  if (error instanceof SqlError)
    return error.query || !name ? error : new SqlError(error.code, error.message, name, error.cause, error);
  const [code, message, said = {}] = classify(error);
  return new SqlError(code, message, name, error, (code === "unique-violation" && query?.unique?.(said)) || said);
}
