// Every value comes from the driver as PostgreSQL's own text, and goes to it as text.
import type { Decoder, Encoder } from "../descriptor.ts";
import { badResult, badValue, isDate, readNumeral, unsafeInteger } from "./common.ts";
import { extraDigits, preciseDate } from "./dates.ts";
import { fromHex, toHex } from "./hex.ts";
import { bindJson, hasLongNumber, parseJson, readDocument, readJson } from "./json.ts";
import { pgBindArray } from "./postgres-text.ts";

export const pgInteger: Decoder<number> = (raw, column) => {
  const number = readNumeral(raw, column);
  if (Number.isSafeInteger(number)) return number;
  return Number.isInteger(number) ? unsafeInteger(column) : badResult(column, "an integer");
};

export const pgFloat: Decoder<number> = readNumeral;

/** jsonb is compared by value, so its text only matters where a number has more digits than JavaScript's can hold. */
export const pgJsonb: Decoder = (raw, column) =>
  typeof raw === "string" && !hasLongNumber(raw)
    ? parseJson(raw, column)
    : (/[\d.]{17}/.test(raw as string) ? readDocument : readJson)(raw, column);

/** Reads a decimal for which the user chose `number`. A fraction is rounded, and an integer never is. */
export const pgDecimalNumber: Decoder<number> = (raw, column) => {
  const number = pgFloat(raw, column);
  return Math.abs(number) > Number.MAX_SAFE_INTEGER && /\d/.test(raw as string) ? unsafeInteger(column) : number;
};

export const pgBoolean: Decoder<boolean> = (raw, column) =>
  raw === "t" || (raw !== "f" && badResult(column, "a boolean"));

/** Reads either setting of `bytea_output`. The older one doubles a backslash, so it never starts as hex does. */
export const pgBytes: Decoder<Uint8Array> = (raw, column) => {
  if (typeof raw !== "string") return badResult(column, "bytes");
  if (raw.startsWith("\\x")) return fromHex(raw, 2);
  const text = raw.replace(/\\(\\|[0-7]{3})/g, (_, code: string) =>
    code === "\\" ? code : String.fromCharCode(parseInt(code, 8)),
  );
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
};

const DATE = /^(?:\d{4,}-\d\d-\d\d(?: BC)?|-?infinity)$/;
const TIMESTAMP =
  /^(\d{4,})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d):(\d\d)(?:\.(\d+))?(?:([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?)?)?( BC)?$/;
/** The calendar repeats after 400 years, which lets `Date.UTC` take years below 100. */
const FOUR_CENTURIES = 146_097 * 86_400_000;

export const pgDate: Decoder<string> = (raw, column) =>
  DATE.test(raw as string) ? (raw as string) : badResult(column, "an ISO date; set DateStyle to ISO");

/** Nearly every timestamp: of the years 1000 to 9999, with an offset in whole hours or none. */
const USUAL_TIMESTAMP = /^[1-9]\d{3}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d+)?(?:[+-]\d\d)?$/;

/** The number that two digits of a text make. */
function pairAt(text: string, index: number): number {
  return (text.charCodeAt(index) - 48) * 10 + text.charCodeAt(index + 1) - 48;
}

/** What `Date.UTC` gives, in days and several times quicker. Years are counted from March, so that a leap day ends one. */
function daysSince1970(year: number, month: number, day: number): number {
  const years = month < 3 ? year - 1 : year;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  // From March on, every five months have 153 days.
  const daysSinceMarch = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  return years * 365 + leapDays + daysSinceMarch - 719_468;
}

/** Reads each field where it stands, which is much quicker than capturing it. */
function usualTimestamp(text: string): Date {
  const sign = text[text.length - 3];
  const zoned = sign === "+" || sign === "-";
  const end = zoned ? text.length - 3 : text.length;
  const days = daysSince1970(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 5), pairAt(text, 8));
  const hours = days * 24 + pairAt(text, 11) - (zoned ? (sign === "+" ? 1 : -1) * pairAt(text, end + 1) : 0);
  let time = (hours * 60 + pairAt(text, 14)) * 60 + pairAt(text, 17);
  // The first three digits of the fraction make milliseconds of those seconds.
  for (let index = 20; index < 23; index++) time = time * 10 + (index < end ? text.charCodeAt(index) - 48 : 0);
  return end > 23 ? preciseDate(time, text.slice(23, end)) : new Date(time);
}

/** One with no zone is read as UTC. */
export const pgTimestamp: Decoder<Date> = (raw, column) => {
  if (typeof raw === "string" && USUAL_TIMESTAMP.test(raw)) return usualTimestamp(raw);
  const parts = TIMESTAMP.exec(raw as string);
  if (!parts && !String(raw).endsWith("infinity")) badResult(column, "an ISO timestamp; set DateStyle to ISO");
  const [, written, month, day, hour = 0, minute = 0, second = 0, fraction = "", sign, h = 0, m = 0, s = 0, bc] =
    parts ?? [];
  const year = bc ? 1 - Number(written) : Number(written);
  const shift = year >= 0 && year < 100 ? 1 : 0;
  const local = Date.UTC(year + shift * 400, Number(month) - 1, Number(day), +hour, +minute, +second);
  const offset = (sign === "-" ? -1000 : 1000) * (+h * 3600 + +m * 60 + +s);
  const milliseconds = Number(fraction.slice(0, 3).padEnd(3, "0"));
  const date = preciseDate(local - shift * FOUR_CENTURIES - offset + milliseconds, fraction.slice(3));
  return Number.isNaN(date.getTime()) ? badResult(column, "a time that a Date can hold; choose string for it") : date;
};

export const pgVector: Decoder<number[]> = (raw, column) =>
  typeof raw === "string" && raw[0] === "["
    ? raw
        .slice(1, -1)
        .split(",")
        .map((item) => readNumeral(item, column))
    : badResult(column, "a vector");

export const pgBindText: Encoder = (value, label) => {
  if (typeof value !== "string") return badValue(value, label, "a string");
  return value.includes("\0") ? badValue(value, label, "text with no NUL character, which PostgreSQL refuses") : value;
};

/** A decimal is typed as a string, and an integer as a number or a bigint; the server reads any of them. */
export const pgBindNumber: Encoder = (value, label) => {
  if (typeof value === "string") return pgBindText(value, label);
  if (typeof value !== "number" && typeof value !== "bigint") return badValue(value, label, "a number");
  return Object.is(value, -0) ? "-0" : String(value);
};

export const pgBindInteger: Encoder = (value, label) =>
  typeof value === "number" && !Number.isSafeInteger(value)
    ? badValue(value, label, "a whole number below 2^53")
    : pgBindNumber(value, label);

export const pgBindBoolean: Encoder = (value, label) =>
  typeof value === "boolean" ? String(value) : badValue(value, label, "a boolean");

export const pgBindBytes: Encoder = (value, label) =>
  ArrayBuffer.isView(value) ? `\\x${toHex(value)}` : badValue(value, label, "a Uint8Array");

/** A type with no zone ignores the offset, and so holds UTC. */
export const pgBindTimestamp: Encoder = (value, label) => {
  if (!isDate(value) || Number.isNaN(value.getTime())) return badValue(value, label, "a valid Date");
  const year = value.getUTCFullYear();
  const rest = value.toISOString().slice(-20, -1).replace("T", " ") + extraDigits(value, 3);
  return `${String(year > 0 ? year : 1 - year).padStart(4, "0")}${rest}+00${year > 0 ? "" : " BC"}`;
};

export const pgBindVector: Encoder = (value, label) => {
  const items = Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as number[]) : undefined;
  return items?.every(Number.isFinite) ? `[${items.join()}]` : badValue(value, label, "an array of finite numbers");
};

/** For a value whose SQL type is not known. */
export const pgBindValue: Encoder = (value, label) => {
  if (value === null) return null;
  if (typeof value === "boolean") return String(value);
  if (ArrayBuffer.isView(value)) return pgBindBytes(value, label);
  if (isDate(value)) return pgBindTimestamp(value, label);
  if (Array.isArray(value)) return pgBindArray(pgBindValue, ",", Array.isArray(value[0]))(value, label);
  if (typeof value === "object") return bindJson(value, label);
  return ["string", "number", "bigint"].includes(typeof value) ? pgBindNumber(value, label) : badValue(value, label);
};
