// What compiled code imports. Not for use by hand. Published libraries hold such code, so no export can be removed.
export {
  notNull,
  orNull,
  positional,
  readBigint,
  readBytes,
  readInteger,
  readNumber,
  readUnknown,
  reordered,
  withRest,
} from "./codecs/common.ts";
export * from "./codecs/duckdb.ts";
export * from "./codecs/json.ts";
export * from "./codecs/mysql.ts";
export * from "./codecs/postgres.ts";
export { pgBindGeometry, pgGeometry } from "./codecs/postgres-geometry.ts";
export * from "./codecs/postgres-text.ts";
export * from "./codecs/sqlite.ts";
export { dynamic, sequence } from "./compose/builder.ts";
export {
  conditionsPart,
  heldBy,
  holePart,
  idPart,
  joinPart,
  matchPart,
  openPart,
  slot,
  valuePart,
  variantText,
} from "./compose/parts.ts";
export { unchecked } from "./compose/unchecked.ts";
export * from "./compose/writes.ts";
export { caller, fragment, inside, query, siteOf } from "./fragment.ts";
