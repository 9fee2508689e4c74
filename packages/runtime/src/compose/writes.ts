import { badValue } from "../codecs/common.ts";
import type { Encoder } from "../descriptor.ts";
import { fail } from "../error.ts";
import { siteOf } from "../fragment.ts";
import { bind, type Builder, type Part } from "./builder.ts";

interface WritableColumn {
  readonly name: string;
  readonly quoted: string;
  readonly encode: Encoder;
  /** SQL around the placeholder. */
  readonly wrap?: readonly [before: string, after: string];
  /** SQL for a row that omits the column. Unset where the column is required. */
  readonly fallback?: string;
}

type Fields = Readonly<Record<string, unknown>>;

function checkKeys(rows: readonly unknown[], names: ReadonlySet<string>, call: string): void {
  // Rows mostly have the same keys in the same order, and comparing a key costs less than looking it up.
  const seen: string[] = [];
  for (const row of rows) {
    if (!row || typeof row !== "object" || Array.isArray(row) || siteOf(row))
      badValue(row, `a row of ${call}`, "an object");
    let position = 0;
    for (const key in row) {
      if (key === seen[position++]) continue;
      if (names.has(key)) seen[position - 1] = key;
      // The key is not named, as it may be a user's input.
      else if (Object.hasOwn(row, key) && (row as Fields)[key] !== undefined)
        fail("invalid-key", `${call} got a key that is not one of: ${[...names].join(", ")}`);
    }
  }
}

/** Getters of a class count, but a column called "constructor" must not read what every object inherits. */
function readerOf({ name }: Pick<WritableColumn, "name">): (row: Fields) => unknown {
  return name in Object.prototype ? (row) => (Object.hasOwn(row, name) ? row[name] : undefined) : (row) => row[name];
}

function wrapped(placeholder: string, { wrap }: WritableColumn): string {
  return wrap ? wrap[0] + placeholder + wrap[1] : placeholder;
}

export function setPart(columns: readonly WritableColumn[]): Part {
  const names = new Set(columns.map((column) => column.name));
  const readers = columns.map(readerOf);
  return (out, [patch]) => {
    checkKeys([patch], names, "sql.set");
    const assignments = columns.flatMap((column, index) => {
      const value = readers[index]!(patch as Fields);
      return value === undefined
        ? []
        : `${column.quoted} = ${wrapped(bind(out, value, column.encode, column.name), column)}`;
    });
    out.text += assignments.join(", ") || fail("empty-input", "sql.set got nothing to set: every value is undefined");
  };
}

/**
 * How rows may be spread over statements: freely, only when the engine's limit forces it (rows may
 * refer to each other), or never (the INSERT is part of a larger statement).
 */
type Split = "freely" | "if-needed" | "never";

export function valuesPart(columns: readonly WritableColumn[], split: Split, noRows: string): Part {
  const names = new Set(columns.map((column) => column.name));
  const readers = columns.map(readerOf);

  // Most statements of a large write have the same text as the one before, so that is only built once.
  let last = { key: "", text: "" };

  const columnList = (used: readonly number[]): string => `(${used.map((index) => columns[index]!.quoted).join(", ")})`;

  function textOf(
    used: readonly number[],
    count: number,
    cell: (column: WritableColumn, row: number, index: number) => string,
  ): string {
    const tuple = (_: unknown, row: number): string =>
      `(${used.map((index) => cell(columns[index]!, row, index)).join()})`;
    return `${columnList(used)} VALUES ${Array.from({ length: count }, tuple).join()}`;
  }

  /** Says whether it wrote the rows. A `large` batch is either packed or not written. */
  function writeRows(out: Builder, rows: readonly Fields[], large = false): boolean {
    const used: number[] = [];
    columns.forEach((column, index) => {
      if (column.fallback === undefined || rows.some((row) => readers[index]!(row) !== undefined)) used.push(index);
    });
    if (!used.length) used.push(0);
    const { params, encodes } = out;
    const first = params.length;
    const omitted = new Set<number>();
    for (let row = 0; row < rows.length; row++) {
      for (const index of used) {
        const { encode, name, fallback } = columns[index]!;
        const value = readers[index]!(rows[row]!);
        if (value !== undefined) params.push(encodes ? encode(value, name) : value);
        else omitted.add(fallback === undefined ? badValue(value, name) : row * columns.length + index);
      }
    }
    const pack = split === "never" || omitted.size ? undefined : out.bulk.limits?.packRows;
    const packed = pack?.(
      params.slice(first),
      used.map((index) => columns[index]!.wrap),
      first,
      large,
    );
    if (packed) {
      params.splice(first, Infinity, ...packed.params);
      out.text += `${columnList(used)} ${packed.text}`;
      return true;
    }
    if (large) {
      params.length = first;
      return false;
    }
    const key = `${first} ${rows.length} ${used} ${[...omitted]}`;
    if (key !== last.key) {
      let count = first;
      const cell = (column: WritableColumn, row: number, index: number): string =>
        omitted.has(row * columns.length + index)
          ? column.fallback!
          : wrapped(out.numbered ? `$${++count}` : "?", column);
      last = { key, text: textOf(used, rows.length, cell) };
    }
    out.text += last.text;
    return true;
  }

  return (out, [input]) => {
    const rows: readonly Fields[] = Array.isArray(input) ? input : [input];
    const { bulk } = out;
    if (bulk.skipsRows) return;
    if (!out.variant) {
      checkKeys(rows, names, "sql.values");
      if (split !== "never") bulk.left = rows.length;
    } else if (!rows.length) {
      out.text += noRows;
    } else if (split === "never") {
      writeRows(out, rows);
    } else {
      const { maxParams = Infinity, bulkRows = Infinity } = bulk.limits ?? {};
      const fitting = Math.max(1, Math.floor((maxParams - bulk.otherParams) / columns.length));
      const small = Math.min(bulk.left!, fitting, split === "freely" ? bulkRows : Infinity);
      const large = Math.min(bulk.left!, bulk.large ?? 0);
      const start = rows.length - bulk.left!;
      if (large > small && writeRows(out, rows.slice(start, start + large), true)) {
        bulk.left! -= large;
      } else {
        bulk.large = 0;
        bulk.left! -= small;
        writeRows(out, rows.slice(start, start + small));
      }
    }
  };
}

/** Has an encoder's errors name a column. */
export function labelled(label: string, encode: Encoder): Encoder {
  return (value) => encode(value, label);
}

/** All rows of `sql.rows` are one value, so that any number of them fit in one statement. */
export function rowsPart(keys: readonly string[], before: string, encode: Encoder, after: string): Part {
  const readers = keys.map((name) => readerOf({ name }));
  function cellsOf(row: unknown): unknown[] {
    if (!row || typeof row !== "object" || Array.isArray(row) || siteOf(row))
      badValue(row, "a row of sql.rows", "an object");
    return readers.map((read, index) => {
      const value = read(row as Fields);
      return value === undefined ? badValue(value, keys[index]!) : value;
    });
  }
  const encodeRows: Encoder = (rows, label) =>
    encode(Array.isArray(rows) ? Array.from(rows, cellsOf) : badValue(rows, "the rows of sql.rows", "an array"), label);
  return (out, [rows]) => {
    out.text += before + bind(out, rows, encodeRows, "a value of sql.rows") + after;
  };
}
