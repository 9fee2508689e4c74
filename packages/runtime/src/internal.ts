// What compiled code imports. Not for use by hand.
export * from "./codecs/common.ts";
export * from "./codecs/json.ts";
export * from "./codecs/sqlite.ts";
export { dynamic, sequence } from "./compose/builder.ts";
export * from "./compose/parts.ts";
export { unchecked } from "./compose/unchecked.ts";
export * from "./compose/writes.ts";
export { caller, fragment, inside, query, siteOf } from "./fragment.ts";
export * from "./codecs/postgres.ts";
export * from "./codecs/mysql.ts";
export * from "./codecs/duckdb.ts";
