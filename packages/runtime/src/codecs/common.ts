import type { Args, Decoder, Encoder, Shape } from "../descriptor.ts";
import { fail } from "../error.ts";
import { siteOf } from "../fragment.ts";

function kindOf(value: unknown): string {
  return value === null ? "null" : value !== value ? "NaN" : Array.isArray(value) ? "an array" : typeof value;
}

export function badValue(value: unknown, label: string, expected = "a value that SQL can hold"): never {
  if (siteOf(value)) fail("invalid-fragment", `${label} is a fragment that was not traced at build time`);
  return fail("invalid-value", `${label} must be ${expected}, not ${kindOf(value)}`);
}

export function isDate(value: unknown): value is Date {
  return Object.prototype.toString.call(value) === "[object Date]";
}

export function badResult(column: string, expected: string): never {
  return fail("invalid-result", `column ${column} does not hold ${expected}`);
}

export function unsafeInteger(column: string): never {
  return fail("unsafe-integer", `${column} is past 2^53; choose bigint for it`);
}

/** The values for `count` positional placeholders. */
export function positional(args: Args, count: number): Args {
  return Array.isArray(args) && args.length === count
    ? args
    : fail("invalid-value", `expected an array of ${count} values`);
}

/** Lets null past an encoder or a decoder. */
export function orNull(convert: Encoder): Encoder {
  return (value, label) => (value === null ? null : convert(value, label));
}

/** For text that may be given as a number. A driver would send 30 as a float, which reads as "30.0". */
export function numberAsText(encode: Encoder): Encoder {
  return (value, label) => encode(Number.isFinite(value) ? String(value) : value, label);
}

export function oneAsArray(encode: Encoder): Encoder {
  return (value, label) => encode(value === null || Array.isArray(value) ? value : [value], label);
}

/** Backs a query's claim that a column is never null. */
export function notNull(raw: unknown, column: string): unknown {
  return raw ?? fail("invalid-result", `column ${column} is NULL, but its type says that it never is`);
}

export const readNull: Decoder<null> = (raw, column) => (raw === null ? null : badResult(column, "NULL"));

export const readString: Decoder<string> = (raw, column) =>
  typeof raw === "string" ? raw : badResult(column, raw === null ? "a string: it is NULL" : "a string");

/** Checks a value that the driver, or JSON.parse, has given its final form. */
export function ofType(raw: unknown, type: "string" | "number" | "boolean", column: string): unknown {
  return typeof raw === type ? raw : badResult(column, `a ${type}`);
}

/** Backs a type that is a union of literals. An enum may have gained a value since the build. */
export function oneOf(value: unknown, literals: readonly unknown[], column: string): unknown {
  return literals.includes(value) ? value : badResult(column, "one of the values that its type lists");
}

/** Backs a union of several types. */
export function satisfying(value: unknown, test: (value: unknown) => boolean, column: string): unknown {
  return test(value) ? value : badResult(column, "any of the types that it was compiled for");
}

const NUMERAL = /^-?(?:\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|Infinity)$|^NaN$/;

/**
 * The value of a text such as "-12.5", or NaN. It is quicker than a pattern and `Number`, and as exact: up to 15 digits
 * and their power of ten are both whole numbers below 2^53, so only the division rounds.
 */
function shortNumeral(text: string): number {
  const { length } = text;
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  if (length <= start || length > 15) return NaN;
  let value = 0;
  let divisor = 0;
  for (let index = start; index < length; index++) {
    const digit = text.charCodeAt(index) - 48;
    if (digit >= 0 && digit <= 9) {
      value = value * 10 + digit;
      divisor *= 10;
    } else if (text[index] === "." && !divisor && index > start && index < length - 1) divisor = 1;
    else return NaN;
  }
  if (divisor) value /= divisor;
  return start ? -value : value;
}

/** Reads a number from its text. `Number` alone would make 0 of NULL or an empty string. */
export const readNumeral: Decoder<number> = (raw, column) => {
  if (typeof raw !== "string") return typeof raw === "number" ? raw : badResult(column, "a number");
  const short = shortNumeral(raw);
  return !Number.isNaN(short) ? short : NUMERAL.test(raw) ? Number(raw) : badResult(column, "a number");
};

/** Reads a number from a driver that gives every 64-bit integer as a bigint. */
export const readNumber: Decoder<number> = (raw, column) => {
  if (typeof raw === "number") return raw;
  if (typeof raw !== "bigint") return badResult(column, "a number");
  const number = Number(raw);
  return Number.isSafeInteger(number) ? number : unsafeInteger(column);
};

/** Reads a number that the driver may have rounded. Past 2^63 it was a float all along. */
export const readInteger: Decoder<number> = (raw, column) => {
  if (typeof raw !== "number") return readNumber(raw, column);
  const size = Math.abs(raw);
  return size < 2 ** 53 || size > 2 ** 63 ? raw : unsafeInteger(column);
};

export const readBigint: Decoder<bigint> = (raw, column) => {
  const whole =
    typeof raw === "bigint" || Number.isSafeInteger(raw) || (typeof raw === "string" && /^-?\d+$/.test(raw));
  return whole ? BigInt(raw as bigint) : badResult(column, "an exact integer");
};

export const readBytes: Decoder<Uint8Array> = (raw, column) => {
  if (ArrayBuffer.isView(raw)) return new Uint8Array(raw.buffer, raw.byteOffset, raw.byteLength);
  // D1 gives an array of numbers, and libSQL a buffer, which may be of another realm.
  const isBytes = Array.isArray(raw) || typeof (raw as ArrayBuffer | null)?.byteLength === "number";
  return isBytes ? new Uint8Array(raw as ArrayBuffer) : badResult(column, "bytes");
};

/** Reads a value of no known type. Only an integer that a number cannot hold stays a bigint. */
export function readUnknown(raw: unknown): unknown {
  if (typeof raw === "bigint") return Number.isSafeInteger(Number(raw)) ? Number(raw) : raw;
  return raw && typeof raw === "object" ? readBytes(raw, "") : raw;
}

/** Decoders for rows whose columns come as `actual`, from ones that expect them as `expected`. */
export function reordered(actual: readonly string[], expected: readonly string[], { row, tuple }: Shape): Shape {
  const left: (string | undefined)[] = [...actual];
  const positions = expected.map((name, position) => {
    const index = left.indexOf(name);
    left[index] = undefined;
    // An engine may name an unaliased expression after text that the compiler has rewritten.
    return index >= 0
      ? index
      : /^\w+$/.test(name)
        ? badResult(name, "anything: the database has no such column")
        : position;
  });
  const arrange = (raw: unknown[]): unknown[] => positions.map((index) => raw[index]);
  return { row: (raw) => row!(arrange(raw)), tuple: (raw) => tuple!(arrange(raw)) };
}

/** Decoders for rows that have the `known` columns, and then any others, which `readOther` decodes. `keys` are those of the known ones in a row. */
export function withRest(
  actual: readonly string[],
  known: readonly string[],
  readKnown: (raw: unknown[]) => unknown[],
  readOther: Decoder,
  keys = known,
): Shape {
  const first = reordered(actual, known, { tuple: readKnown }).tuple!;
  const others = actual.flatMap((name, index) => (known.includes(name) ? [] : index));
  const names = [...keys, ...others.map((index) => actual[index]!)];
  const tuple = (raw: unknown[]): unknown[] => [
    ...first(raw),
    ...others.map((index) => readOther(raw[index], actual[index]!)),
  ];
  return { tuple, row: (raw) => Object.fromEntries(tuple(raw).map((value, index) => [names[index], value])) };
}
