// The result types of overloaded functions and operators. The engine types a result column, so these matter inside
// built JSON and for a column's chosen type. Where they are not sure, they say unknown.
import type { Argument } from "../../model/function-rule.ts";
import { innermost, isScalar, type SqlType, TEXT, type Typed, UNKNOWN, widen } from "../../model/sql-type.ts";
import { DATE, FLOAT8, formatOf, INT4, INT8, INTERVAL, isText, NUMERIC, TIMESTAMP, TIMESTAMPTZ } from "./types.ts";

export type Returns = (args: readonly Argument[]) => SqlType;

/** From the narrowest, with the type that a sum of two has. */
const NUMBERS: readonly (readonly [formats: readonly string[], type: SqlType])[] = [
  [["int2", "int4"], INT4],
  [["int8"], INT8],
  [["numeric"], NUMERIC],
  [["float4", "float8"], FLOAT8],
];

function rankOf(type: SqlType): number {
  return NUMBERS.findIndex(([formats]) => formats.includes(formatOf(type)!));
}

/** NULL and a string in quotes take the type of what they meet. */
export function isUntyped(type: SqlType): boolean {
  return type.kind === "null" || (type.kind === "scalar" && !!type.coercible);
}

export function isNumber(type: SqlType): boolean {
  return rankOf(type) >= 0;
}

/** The widest of some numbers, read as the user chose for one of that width. */
export const widest: Returns = (args) => {
  const types = args.map(({ type }) => type).filter((type) => !isUntyped(type));
  if (!types.length || !types.every(isNumber)) return UNKNOWN;
  const rank = Math.max(...types.map(rankOf));
  const chosen = types.find((type) =>
    isScalar(type, "bigint") ? rank < 2 : rankOf(type) === rank && isScalar(type, "number"),
  );
  return chosen ? widen(chosen) : NUMBERS[rank]![1];
};

/** A function that exists for numeric and for float8, which an integer prefers. */
export const fractional: Returns = (args) => {
  const type = widest(args);
  return isScalar(type, "integer", "bigint") ? FLOAT8 : type;
};

export const exact: Returns = (args) => (formatOf(widest(args)) === "numeric" ? widest(args) : NUMERIC);

export const average: Returns = (args) => {
  const type = widest(args);
  return isScalar(type, "integer", "bigint") ? NUMERIC : type.kind === "unknown" ? first(args) : type;
};

export const total: Returns = (args) => {
  const { type } = args[0]!;
  if (formatOf(type) === "int8") return NUMERIC;
  return rankOf(type) === 0 ? INT8 : average(args);
};

/** The type of the first argument, less what only held for its value. */
export const first: Returns = ([argument]) => {
  const type = argument?.type ?? UNKNOWN;
  if (type.kind === "json") return { kind: "json", format: type.format };
  return isUntyped(type) ? UNKNOWN : type.kind === "scalar" ? widen(type) : type;
};

/** Text, for a function that also exists for bytes or bits. */
export const textLike: Returns = (args) => {
  const { type } = args[0] ?? { type: UNKNOWN };
  if (isText(type) || type.kind === "null") return TEXT;
  return isScalar(type, "bytes") ? widen(type) : UNKNOWN;
};

/** An array that holds the elements of some arrays and some single values. */
export const joinedArray: Returns = (args) => {
  const array = args.find(({ type }) => type.kind === "array");
  if (!array || args.some(({ type }) => type.kind === "unknown")) return UNKNOWN;
  const arrays = args.filter(({ type }) => type.kind === "array");
  const depth = ({ type }: Typed): number => (type.kind === "array" ? 1 + depth(type.element) : 0);
  const { type } = innermost(array);
  const alike = (arg: Argument): boolean => isUntyped(arg.type) || formatOf(innermost(arg).type) === formatOf(type);
  if (arrays.some((each) => depth(each) > 1) || !args.every(alike)) return UNKNOWN;
  const holdsNull = (arg: Argument): boolean =>
    arg.type.kind === "array" ? arg.type.element.nullable : arg.nullable || /null/i.test(String(arg.constant));
  // Only an enum's own type keeps another value out.
  const element = type.kind === "scalar" && !(type.closed && type.format && type.name === "text") ? widen(type) : type;
  const isWhole = element.kind === "scalar" || args.length === 1;
  return isWhole ? { kind: "array", element: { type: element, nullable: args.some(holdsNull) } } : UNKNOWN;
};

const TIMES: Readonly<Record<string, SqlType>> = {
  "date + number": DATE,
  "date - number": DATE,
  "date - date": INT4,
  "date + interval": TIMESTAMP,
  "date - interval": TIMESTAMP,
  "date + time": TIMESTAMP,
  "timestamp + interval": TIMESTAMP,
  "timestamp + untyped": TIMESTAMP,
  "timestamp - interval": TIMESTAMP,
  "timestamp - timestamp": INTERVAL,
  "timestamptz + interval": TIMESTAMPTZ,
  "timestamptz + untyped": TIMESTAMPTZ,
  "timestamptz - interval": TIMESTAMPTZ,
  "timestamptz - timestamptz": INTERVAL,
  "timestamptz - timestamp": INTERVAL,
  "timestamp - timestamptz": INTERVAL,
  "interval + interval": INTERVAL,
  "interval - interval": INTERVAL,
  "interval * number": INTERVAL,
  "interval / number": INTERVAL,
};

export function arithmetic(operator: string): Returns {
  return (args) => {
    if (args.length === 1) return formatOf(args[0]!.type) === "interval" ? INTERVAL : widest(args);
    const [left, right] = args.map(({ type }) =>
      isNumber(type) ? "number" : isUntyped(type) ? "untyped" : formatOf(type),
    );
    if (operator === "-" && left === "jsonb") return first(args);
    const swapped = operator === "+" || operator === "*" ? TIMES[`${right} ${operator} ${left}`] : undefined;
    return TIMES[`${left} ${operator} ${right}`] ?? swapped ?? widest(args);
  };
}
