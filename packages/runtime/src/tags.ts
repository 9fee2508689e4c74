import { unchecked } from "./compose/unchecked.ts";
import type { Site } from "./descriptor.ts";
import { fail } from "./error.ts";
import { caller, query } from "./fragment.ts";
import type { KeysOf } from "./hole-types.ts";
import type { Queries } from "./index.ts";
import type { Choice, Fragment, Inlinable, Query, UnknownTag, UntypedQuery } from "./types.ts";

type Rows<Row> = Row | readonly Row[];

/** The type of `sql`. */
export interface Sql {
  /**
   * A query with a name, under which its types are generated. The name must be a constant, and unique in the project.
   *
   * @example
   * db.get(sql("getBook")`SELECT title FROM book WHERE id = ${id}`);
   */
  <Name extends string>(name: Name): Name extends keyof Queries ? Queries[Name] : UnknownTag<keyof Queries>;
  /**
   * A query with no name. Its SQL is checked, but its rows are `unknown` and `tsc` does not check its values. The dev
   * server and `typed-sql generate --name` add a name for you.
   */
  <const Values extends readonly unknown[]>(
    text: TemplateStringsArray,
    ...values: Values
  ): UntypedQuery & Fragment<Values>;

  /**
   * Picks the fragment that `cases` has under `key`. The query is checked with each case, and its row type follows the
   * type of `key`. Any other key is an `invalid-key` error when the query runs.
   *
   * @example
   * sql("search")`SELECT * FROM (${sql.match(scope, { users, orgs })}) AS x`;
   */
  match<const Cases extends { readonly [K in keyof Cases]: Inlinable }, Key extends keyof Cases & (string | number)>(
    key: Key,
    cases: Cases,
  ): Choice<Key, Cases>;

  /**
   * The quoted name of a column or a table, from a list that is known at build time. The query is checked with each
   * name. Any other name is an `invalid-key` error when the query runs, so `name` may come from a user.
   *
   * @example
   * sql("sorted")`SELECT id FROM book ORDER BY ${sql.id(column, ["title", "price"])}`;
   */
  id<const Names extends readonly string[]>(name: NoInfer<Names[number]>, names: Names): Fragment<[]>;
  /**
   * The quoted name of a column or a table. Inside `sql.unchecked` it can be any name. In other queries it must be a
   * constant, here or in every call of the function that takes it; if it is not, pass a list of the possible names too.
   */
  id(name: string): Fragment<[unchecked: string]>;

  /**
   * Joins conditions with AND, each in brackets. It skips `false`, `null`, `undefined` and `""`, and is true if no
   * condition is left.
   *
   * @example
   * sql("find")`SELECT id FROM book WHERE ${sql.and(title && sqlFragment`title = ${title}`, sqlFragment`in_print`)}`;
   */
  and<const Conditions extends readonly Inlinable[]>(...conditions: Conditions): Fragment<Conditions>;
  /**
   * Joins conditions with OR, each in brackets. It skips `false`, `null`, `undefined` and `""`, and is false if no
   * condition is left.
   *
   * @example
   * sql("find")`SELECT id FROM book WHERE ${sql.or(...words.map((word) => sqlFragment`title LIKE ${word}`))}`;
   */
  or<const Conditions extends readonly Inlinable[]>(...conditions: Conditions): Fragment<Conditions>;

  /**
   * Joins fragments with `separator`, which is a fragment or a constant string, and a comma by default. It skips
   * `false`, `null`, `undefined` and `""`, and adds no brackets.
   *
   * @example
   * sql("sorted")`SELECT id FROM book ORDER BY ${sql.join([byYear && sqlFragment`year`, sqlFragment`id`])}`;
   */
  join<const Items extends readonly Inlinable[], const Separator extends Fragment | string = string>(
    fragments: Items,
    separator?: Separator,
  ): Fragment<readonly [Items, Separator]>;

  /**
   * The column list and VALUES of an INSERT, from one object or any number of them, typed from the table. A column that
   * a row leaves out gets its default.
   *
   * `columns` lists the only keys that a row may have. Pass it whenever the rows come from a user.
   *
   * @example
   * sql("addBooks")`INSERT INTO book ${sql.values(books)}`;
   */
  values<const Row extends object>(rows: Rows<Row>, columns?: readonly string[]): Fragment<readonly [Row, KeysOf<Row>]>;

  /**
   * The assignments of an UPDATE, typed from the table. `undefined` leaves a column alone, and `null` sets it to NULL.
   * A patch with nothing to set is an `empty-input` error when the query runs.
   *
   * `columns` lists the only keys that the patch may have. Pass it whenever the patch comes from a user.
   *
   * @example
   * sql("editBook")`UPDATE book SET ${sql.set(patch, ["title", "price"])} WHERE id = ${id}`;
   */
  set<const Patch extends object>(patch: Patch, columns?: readonly string[]): Fragment<readonly [Patch, KeysOf<Patch>]>;

  /**
   * Turns an array of objects into a table to join with, as for a bulk update. Its columns have the names and types of
   * those `columns` of `table`, and both must be known at build time. Give it an alias.
   *
   * @example
   * sql("reprice")`UPDATE book SET price = v.price FROM ${sql.rows(rows, "book", ["id", "price"])} AS v WHERE book.id = v.id`;
   */
  rows<const Row extends object>(
    rows: readonly Row[],
    table: string,
    columns: readonly string[],
  ): Fragment<readonly [Row, never]>;

  /**
   * A query that is put together at run time and never checked, so its rows are `unknown`. Values are still bound.
   *
   * @example
   * db.all(sql.unchecked`SELECT * FROM ${sql.id(table)} LIMIT ${limit}`);
   */
  unchecked(text: TemplateStringsArray, ...values: unknown[]): Query;
  /** Pastes text into a `sql.unchecked` query as it is. Never give it a user's input, which could inject SQL. */
  raw(text: string): Fragment<[unchecked: string]>;
}

function notCompiled(): never {
  return fail(
    "not-compiled",
    "this template was not compiled. Add unplugin-typed-sql/vite, or see node_modules/unplugin-typed-sql/docs/setup.md",
  );
}

function createSql(): Sql {
  const tag = (name: unknown): unknown => (typeof name === "string" ? notCompiled : notCompiled());
  const kinds: NonNullable<Site["kind"]>[] = ["match", "id", "and", "or", "join", "values", "set", "rows", "raw"];
  const calls = kinds.map((kind) => [kind, caller({ kind })]);
  return Object.assign(tag, Object.fromEntries(calls), {
    unchecked: (text: TemplateStringsArray, ...holes: unknown[]) => {
      if (!Array.isArray(text?.raw)) fail("invalid-fragment", "sql.unchecked is a template tag; put text in sql.raw()");
      const source = text.flatMap((piece, index) => (index ? [index - 1, piece] : [piece]));
      return query({ build: unchecked(source) }, holes);
    },
  });
}

/**
 * Makes a query: one SQL statement, which is checked against your schema at build time. Each `${…}` holds a fragment,
 * or a value that is bound as a parameter. To run the query, pass it to a method such as `db.all`.
 *
 * @example
 * const book = db.get(sql("getBook")`SELECT title FROM book WHERE id = ${id}`);
 */
export const sql: Sql = /* @__PURE__ */ createSql();

type SqlFragment = {
  /**
   * A fragment with a name, so that `tsc` checks its values where they are written. Use it where the compiler warns
   * with `unchecked-value`. No other fragment or query in the project can have the same name.
   *
   * @example
   * const cheaperThan = (limit: number): Fragment => sqlFragment("cheaperThan")`price < ${limit}`;
   */
  <Name extends string>(name: Name): Name extends keyof Queries ? Queries[Name] : UnknownTag<keyof Queries>;
  /** A piece of SQL to put in a query's hole. Its SQL and its values are checked with each query that uses it. */
  <const Values extends readonly unknown[]>(text: TemplateStringsArray, ...values: Values): Fragment<Values>;
};

/**
 * Makes a fragment: a piece of SQL to put in the `${…}` hole of a query or of another fragment, in any file. It is
 * checked as part of each query that uses it. No brackets are added around it.
 *
 * @example
 * const cheaperThan = (limit: number) => sqlFragment`price < ${limit}`;
 * db.all(sql("bargains")`SELECT title FROM book WHERE ${cheaperThan(10)}`);
 */
export const sqlFragment: SqlFragment = notCompiled;
