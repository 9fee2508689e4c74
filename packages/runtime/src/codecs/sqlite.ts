import type { Decoder, Encoder } from "../descriptor.ts";
import { badResult, badValue, isDate, readNumber, readUnknown } from "./common.ts";
import { toHex } from "./hex.ts";
import { readExactJson, readJson } from "./json.ts";

/** SQLite would bind NaN as NULL, and has no booleans. */
export const bindValue: Encoder = (value, label) => {
  const type = typeof value;
  if (type === "string" || (type === "number" && value === value) || value === null || ArrayBuffer.isView(value))
    return value;
  if (type === "bigint" && BigInt.asIntN(64, value as bigint) === value) return value;
  return type === "boolean" ? Number(value) : badValue(value, label);
};

function listItem(value: unknown): string {
  if (ArrayBuffer.isView(value)) return `{"hex":"${toHex(value)}"}`;
  if (Array.isArray(value)) return `[${value.map(listItem).join()}]`;
  if (typeof value === "string") return JSON.stringify(value);
  // Digits alone would be read as an integer, which a float past 2^53 does not equal.
  if (typeof value === "number" && !Number.isSafeInteger(value))
    return value.toExponential().replace("Infinity", "9e999");
  return String(value);
}

/** A list as the JSON text that `json_each` reads. */
export function bindList(encode: Encoder): Encoder {
  return (values, label) =>
    Array.isArray(values)
      ? listItem(Array.from(values, (value) => encode(value, label)))
      : badValue(values, label, "an array");
}

/** One item of a list that is compared with a row value. */
export function bindTuple(...encoders: Encoder[]): Encoder {
  return (values, label) =>
    Array.isArray(values) && values.length === encoders.length
      ? encoders.map((encode, index) => encode(values[index], label))
      : badValue(values, label, `arrays of ${encoders.length} values`);
}

function milliseconds(value: unknown, label: string): number {
  const time = isDate(value) ? value.getTime() : NaN;
  return Number.isNaN(time) ? badValue(value, label, "a valid Date") : time;
}

export const bindUnixMilliseconds: Encoder = milliseconds;
export const bindUnixSeconds: Encoder = (value, label) => Math.floor(milliseconds(value, label) / 1000);

export function bindIsoDate(value: unknown, label: string): string {
  const text = new Date(milliseconds(value, label)).toISOString();
  return text.length === 24 ? text : badValue(value, label, "a Date in the years 0 to 9999");
}

/** The form of CURRENT_TIMESTAMP, so that the two compare as text. */
export const bindTextDate: Encoder = (value, label) =>
  bindIsoDate(value, label)
    .replace("T", " ")
    .replace(/(\.000)?Z/, "");

function date(time: number, column: string): Date {
  const result = new Date(time);
  return Number.isNaN(result.getTime()) ? badResult(column, "a date in its configured format") : result;
}

export const readUnixMilliseconds: Decoder<Date> = (raw, column) => date(readNumber(raw, column), column);
export const readUnixSeconds: Decoder<Date> = (raw, column) => date(Math.round(readNumber(raw, column) * 1000), column);

export const readTextDate: Decoder<Date> = (raw, column) => {
  const [, day, time = "00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:\d\d)?)?$/.exec(String(raw)) ?? [];
  return date(day ? Date.parse(`${day}T${time}${zone}`) : NaN, column);
};

export const readBoolean: Decoder<boolean> = (raw, column) =>
  typeof raw === "number" || typeof raw === "bigint" ? Boolean(raw) : badResult(column, "a boolean");

/** Reads a column that has no text affinity, where SQLite stores "2030" as a number. */
export const readText: Decoder<string> = (raw, column) =>
  typeof raw === "object" ? badResult(column, "text") : String(raw);

/** Reads a column that holds more than one type, none of them bigint. */
export const readMixed: Decoder = (raw, column) =>
  typeof raw === "bigint" ? readNumber(raw, column) : readUnknown(raw);

/** SQLite nests JSON as a string once it has passed through a sort or a subquery. */
export const readNested: Decoder = (part, column) => (typeof part === "string" ? readJson(part, column) : part);

export const readExactNested: Decoder = (part, column) =>
  typeof part === "string" ? readExactJson(part.slice(1), column) : part;
