import type { Query } from "./types.ts";

// Each type that inference can give a user's export is exported too, or their own declarations could not name it.
export type { CodecInput, Decoded } from "./codec-types.ts";
export type { Geometry } from "./codecs/postgres-geometry.ts";
export type { AsyncDatabase, Database, QueryEvent, RowidResult, RunResult } from "./database/types.ts";
export { SqlError, type SqlErrorCode } from "./error.ts";
export type { Checked, Writes } from "./hole-types.ts";
export type { JsonInput, WithJson } from "./json-types.ts";
export { type Sql, sql, sqlFragment } from "./tags.ts";
export type {
  Choice,
  Fragment,
  InvalidSql,
  JsonValue,
  NoRows,
  NotGenerated,
  Nothing,
  Query,
  SqlValue,
  UntypedQuery,
} from "./types.ts";

/** The signature of each named query and named fragment. The generated `typed-sql.d.ts` fills it in. */
export interface Queries {}

/**
 * The type of one row of the query called `Name`.
 *
 * @example
 * type Book = Row<"getBook">; // { title: string; year: number | null }
 */
export type Row<Name extends keyof Queries> = Queries[Name] extends (...args: never) => infer Result
  ? Result extends Query<infer R, unknown[], never>
    ? R
    : unknown
  : unknown;

/**
 * The types that the `${…}` holes of the query called `Name` take, in order. Open placeholders such as `:id` are not
 * among them.
 *
 * @example
 * type Values = Params<"getBook">; // [id: number]
 */
export type Params<Name extends keyof Queries> = Queries[Name] extends (
  text: TemplateStringsArray,
  ...values: infer P
) => unknown
  ? P
  : never;
