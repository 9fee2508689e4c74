// DuckDB plans each parameter of a VALUES list by itself, which takes far longer than writing the rows.
// So many rows go as one list for each column, wherever that gives the table exactly the same values.
import type { PackRows } from "../../descriptor.ts";

/** For fewer rows, VALUES is as quick. */
const MIN_ROWS = 16;
/** Keeps a list within the length that a string may have. */
const MAX_TEXT = 100_000;
/** DuckDB holds a statement's lists in memory several times over, so a large batch must have short texts. */
const MAX_LARGE_CHARACTERS = 4_000_000;
/** JSON cannot carry half of a surrogate pair. */
const LONE_SURROGATE = /\p{Surrogate}/u;
/** A decimal that DuckDB reads from text just as it would have been bound. */
const PLAIN_DECIMAL = /^-?\d{1,19}(?:\.\d{1,18})?$/;

/** An INSERT without its rows that has nothing more than a table and, perhaps, columns to return. */
const PLAIN_INSERT = /^\s*INSERT\s+INTO\s+(?:[\w.]|"[^"]*")+\s*(?:\sRETURNING\s[\w\s,.*"]+)?$/i;

/**
 * Any other statement's result can depend on where its batches end. An upsert keeps one of the rows that repeat a key
 * within a batch, and applies those of later batches on top of it.
 */
export function largeRows(text: string): number {
  return PLAIN_INSERT.test(text) ? 20_000 : 0;
}

function areWhole(values: readonly unknown[], limit: number): boolean {
  return values.every(
    (value) => (Number.isSafeInteger(value) || typeof value === "bigint") && Math.abs(Number(value)) < limit,
  );
}

function countCharacters(cells: readonly unknown[]): number {
  return cells.reduce<number>((sum, cell) => sum + (typeof cell === "string" ? cell.length : 0), 0);
}

/** The one type as which all the values can travel, if there is one. `before` is the SQL before each placeholder. */
function commonType(values: readonly unknown[], before: string): string | undefined {
  if (before === "/*decimal*/")
    return values.every((value) => PLAIN_DECIMAL.test(value as string)) ? "VARCHAR" : undefined;
  if (values.every((value) => typeof value === "string" && value.length <= MAX_TEXT && !LONE_SURROGATE.test(value)))
    return "VARCHAR";
  if (values.every((value) => typeof value === "boolean")) return "BOOLEAN";
  if (areWhole(values, 2 ** 31)) return "INTEGER";
  if (areWhole(values, 2 ** 63)) return "BIGINT";
  // With no cast after it, a whole number would reach the table as a DOUBLE.
  return before && values.every(Number.isFinite) ? "DOUBLE" : undefined;
}

export const packRows: PackRows = (cells, wraps, paramsBefore, large) => {
  if (cells.length < MIN_ROWS * wraps.length) return undefined;
  if (large && countCharacters(cells) > MAX_LARGE_CHARACTERS) return undefined;
  const params: string[] = [];
  const selected: string[] = [];
  for (const [column, [before, after] = ["", ""]] of wraps.entries()) {
    const values: unknown[] = [];
    for (let index = column; index < cells.length; index += wraps.length) values.push(cells[index]);
    const present = values.filter((value) => value !== null);
    if (!present.length) {
      selected.push(`${before}NULL${after}`);
      continue;
    }
    const type = commonType(present, before);
    if (!type) return undefined;
    // JSON.stringify is much quicker, but refuses a bigint.
    params.push(
      present.some((value) => typeof value === "bigint") ? `[${values.map(String)}]` : JSON.stringify(values),
    );
    // A cast from JSON gives the same list, more slowly.
    selected.push(
      `${before}unnest(from_json_strict($${paramsBefore + params.length}::VARCHAR, '["${type}"]'))${after}`,
    );
  }
  return params.length ? { text: `SELECT ${selected.join(", ")}`, params } : undefined;
};
