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

function checkKeys(row: unknown, names: ReadonlySet<string>, call: string): void {
  if (!row || typeof row !== "object" || Array.isArray(row) || siteOf(row))
    badValue(row, `a row of ${call}`, "an object");
  for (const key of Object.keys(row)) {
    if (!names.has(key) && (row as Fields)[key] !== undefined) {
      // The key is not named, as it may be a user's input.
      fail("invalid-key", `${call} got a key that is not one of: ${[...names].join(", ")}`);
    }
  }
}

/** Getters of a class count, but a column called "constructor" must not read what every object inherits. */
function readerOf({ name }: WritableColumn): (row: Fields) => unknown {
  return name in Object.prototype ? (row) => (Object.hasOwn(row, name) ? row[name] : undefined) : (row) => row[name];
}

function placeholder(out: Builder, value: unknown, { encode, name, wrap }: WritableColumn): string {
  const text = bind(out, value, encode, name);
  return wrap ? wrap[0] + text + wrap[1] : text;
}

export function setPart(columns: readonly WritableColumn[]): Part {
  const names = new Set(columns.map((column) => column.name));
  const readers = columns.map(readerOf);
  return (out, [patch]) => {
    checkKeys(patch, names, "sql.set");
    const assignments = columns.flatMap((column, index) => {
      const value = readers[index]!(patch as Fields);
      return value === undefined ? [] : `${column.quoted} = ${placeholder(out, value, column)}`;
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

  function writeRows(out: Builder, rows: readonly Fields[]): void {
    const used: number[] = [];
    columns.forEach((column, index) => {
      if (column.fallback === undefined || rows.some((row) => readers[index]!(row) !== undefined)) used.push(index);
    });
    if (!used.length) used.push(0);
    let text = `(${used.map((index) => columns[index]!.quoted).join(", ")}) VALUES `;
    let opener = "(";
    for (const row of rows) {
      for (const index of used) {
        const column = columns[index]!;
        const value = readers[index]!(row);
        text +=
          opener +
          (value === undefined ? (column.fallback ?? badValue(value, column.name)) : placeholder(out, value, column));
        opener = ",";
      }
      opener = "),(";
    }
    out.text += `${text})`;
  }

  return (out, [input]) => {
    const rows: readonly Fields[] = Array.isArray(input) ? input : [input];
    const { bulk } = out;
    if (!out.variant) {
      for (const row of rows) checkKeys(row, names, "sql.values");
      if (split !== "never") bulk.left = rows.length;
    } else if (!rows.length) {
      out.text += noRows;
    } else if (split === "never") {
      writeRows(out, rows);
    } else {
      const { maxParams = Infinity, bulkRows = Infinity } = bulk.limits ?? {};
      const fitting = Math.max(1, Math.floor((maxParams - bulk.otherParams) / columns.length));
      const count = Math.min(bulk.left!, fitting, split === "freely" ? bulkRows : Infinity);
      const start = rows.length - bulk.left!;
      bulk.left! -= count;
      writeRows(out, rows.slice(start, start + count));
    }
  };
}
