import type { Decoder } from "../descriptor.ts";
import { readUnknown } from "./common.ts";
import { readJson } from "./json.ts";
import { pgBoolean, pgBytes, pgDate, pgFloat, pgInteger, pgTimestamp } from "./postgres.ts";
import { pgItems } from "./postgres-text.ts";

const asText: Decoder = (raw) => raw;

/** Each built-in type's OID, that of its array, and its reader. These numbers are the same on every server. */
const BUILT_IN: readonly (readonly [oid: number, array: number, read: Decoder])[] = [
  [16, 1000, pgBoolean],
  [17, 1001, pgBytes],
  [18, 1002, asText],
  [19, 1003, asText],
  [20, 1016, (raw) => readUnknown(BigInt(raw as string))],
  [21, 1005, pgInteger],
  [23, 1007, pgInteger],
  [25, 1009, asText],
  [26, 1028, pgInteger],
  [114, 199, readJson],
  [650, 651, asText],
  [700, 1021, pgFloat],
  [701, 1022, pgFloat],
  [869, 1041, asText],
  [1042, 1014, asText],
  [1043, 1015, asText],
  [1082, 1182, pgDate],
  [1083, 1183, asText],
  [1114, 1115, pgTimestamp],
  [1184, 1185, pgTimestamp],
  [1186, 1187, asText],
  [1266, 1270, asText],
  [1700, 1231, asText],
  [2950, 2951, asText],
  [3802, 3807, readJson],
];

/** Reads a value that is not null by its type's OID, for a query that was not checked. Other types stay text. */
export function readerForOid(oid: number): Decoder {
  const [own, , read] = BUILT_IN.find(([element, array]) => oid === element || oid === array) ?? [oid, 0, asText];
  const item: Decoder = (raw, column) =>
    raw === null ? null : Array.isArray(raw) ? raw.map((each) => item(each, column)) : read(raw, column);
  return oid === own ? read : (raw, column) => item(pgItems(raw, column), column);
}
