import { unsafeInteger } from "../codecs/common.ts";
import type { Statement } from "../descriptor.ts";
import { fail, type SqlError } from "../error.ts";
import type { ConnectOptions, RowidResult } from "./types.ts";

export type RawRow = unknown[];
export type Form = "row" | "tuple";

export function only<T>(rows: readonly T[]): T {
  if (rows.length === 1) return rows[0]!;
  return rows.length
    ? fail("too-many-rows", `expected one row, got ${rows.length}; use all if there may be several`)
    : fail("no-rows", "expected one row, got 0; use get if there may be none");
}

/** The write has happened by now, so a rowid past 2^53 is only an error for someone who reads it. */
export function rowidResult(changes: number | bigint, rowid: number | bigint): RowidResult {
  const result = { changes: Number(changes), lastInsertRowid: Number(rowid) };
  return Number.isSafeInteger(result.lastInsertRowid)
    ? result
    : Object.defineProperty(result, "lastInsertRowid", {
        enumerable: false,
        get: () => unsafeInteger("lastInsertRowid"),
      });
}

export type Report = (
  statements: readonly Statement[],
  name: string | undefined,
  rowCount: number,
  error?: SqlError,
) => void;

/** Starts the clock for one `onQuery` event. */
export function startEvent({ onQuery, logValues }: ConnectOptions): Report {
  const start = performance.now();
  return (statements, name, rowCount, error) => {
    const values = logValues && { values: statements.flatMap((statement) => statement.params) };
    try {
      Promise.resolve(
        onQuery!({
          name,
          text: statements[0]?.text ?? "",
          duration: performance.now() - start,
          rowCount,
          error,
          ...values,
        }),
      ).catch(() => {});
    } catch {
      // See ConnectOptions.
    }
  };
}
