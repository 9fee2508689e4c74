declare const types: unique symbol;
declare const held: unique symbol;
declare const chosen: unique symbol;
declare const problem: unique symbol;

/** Any value that JSON can hold. */
export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue };

/** What a parameter takes when the SQL around it does not say which type it needs. */
export type SqlValue = string | number | bigint | boolean | Uint8Array | null;

/** The values that add no SQL where a fragment is expected, so that `${test && fragment}` works. */
export type Nothing = false | null | undefined | "";

/**
 * A piece of SQL to put in a query's `${…}` hole. `sqlFragment` makes one, and so do `sql.and` and the like. It cannot
 * be run alone. Its SQL is checked as part of each query that uses it, however it is annotated.
 *
 * `Values` is inferred, and lets `tsc` check an unnamed fragment's values at the query. A plain `Fragment`
 * annotation hides them, so the compiler warns with `unchecked-value`. The fix is to name the fragment, which has its
 * values checked where they are written.
 *
 * @example
 * const since = (year: number): Fragment => sqlFragment("since")`year >= ${year}`;
 */
// oxlint-disable-next-line typescript/no-explicit-any -- only `any` is accepted by every query's signature
export interface Fragment<Values extends readonly unknown[] = any> {
  readonly [held]: Values;
}

/** What `sql.match` returns. It goes in a hole as a fragment does, and lets the row's type follow the type of `Key`. */
export interface Choice<Key extends string | number, Cases = unknown> {
  readonly [chosen]: readonly [Key, Cases];
}

/**
 * An SQL statement with the values of its holes. Nothing runs until it is passed to a method such as `db.all`, and
 * awaiting it does not run it.
 *
 * `Row` is a row as an object, and `Columns` is a row as `db.arrays` gives it. `Args` is what must follow the query in
 * `db.all(query, args)`, which is nothing unless it has open placeholders such as `:id`.
 *
 * @example
 * const firstTen = <Row>(query: Query<Row>): Row[] => db.all(pageOf(query, { limit: 10 }));
 */
export interface Query<Row = unknown, Columns extends unknown[] = unknown[], Args extends unknown[] = []> {
  readonly [types]: { row: Row; columns: Columns; args: (...args: Args) => void };
  /** The SQL, with the engine's placeholders. A driver that is given it directly returns its own, unconverted rows. */
  readonly text: string;
  /** The values to bind to `text`, converted for the engine. Reading it throws if the query has open placeholders. */
  readonly values: unknown[];
}

/** Stands in for a type where something is wrong, as when a query did not compile. `Message` says what. */
export interface InvalidSql<Message extends string> {
  readonly [problem]: Message;
}

/** The row of a statement that returns none. Nothing can be read from it. */
export type NoRows = InvalidSql<"no-rows: this statement returns no rows; add RETURNING to read some">;

export type AnyQuery = Query<unknown, unknown[], never>;

export type Inlinable = Fragment | Choice<string | number> | AnyQuery | Nothing;

/** A query with no name, whose rows are therefore `unknown`. To get types, name it: `sql("aName")`. */
export type UntypedQuery = Query<unknown, unknown[], UntypedArgs>;

type UntypedArgs = [args?: readonly unknown[] | Readonly<Record<string, unknown>>];

type RunGenerate = "stale: this query has no generated types; run typed-sql generate";

/** The row of a named query in a project with no generated types. It can be cast, as `unknown` can. */
export interface NotGenerated<Message extends string> {
  readonly [problem]?: Message;
}

/** What `sql("name")` gives where no types have been generated at all, which a project may choose. */
// An alias that is not exported is spelt out in a library's declarations, where an interface would need a public name.
type UntypedTag = {
  /** @deprecated This query has no generated types, so its values are not checked. Run `typed-sql generate`. */
  <const Values extends readonly unknown[]>(
    text: TemplateStringsArray,
    ...values: Values
  ): Query<NotGenerated<RunGenerate>, unknown[], UntypedArgs> & Fragment<Values>;
};

/** What `sql(name)` gives for a name that `Known` lacks. Where other names are known, the types are out of date. */
export type UnknownTag<Known> = [Known] extends [never] ? UntypedTag : InvalidSql<RunGenerate>;
