import type { Query } from "./types.ts";

export type { Geometry } from "./codecs/postgres-geometry.ts";
export type { AsyncDatabase, Database, QueryEvent, RunResult } from "./database/types.ts";
export { SqlError, type SqlErrorCode } from "./error.ts";
export { sql, sqlFragment } from "./tags.ts";
export type { Choice, Fragment, InvalidSql, JsonValue, Nothing, Query, SqlValue } from "./types.ts";

/** Each named query's signature. The generated .d.ts fills it in. */
export interface Queries {}

/** The row type of the query called `Name`. */
export type Row<Name extends keyof Queries> = Queries[Name] extends (...args: never) => infer Result
  ? Result extends Query<infer R, unknown[], never>
    ? R
    : unknown
  : unknown;

/** The tuple of the `${}` types of the query called `Name`. */
export type Params<Name extends keyof Queries> = Queries[Name] extends (
  text: TemplateStringsArray,
  ...values: infer P
) => unknown
  ? P
  : never;
