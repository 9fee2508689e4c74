import type { SqlErrorCode } from "../error.ts";

/**
 * Classifies by SQLite's own message and the name of its result code. Some messages quote a value (a
 * JSON path, a full-text query), so only their start is trusted, and only those known to name schema
 * objects are repeated.
 */
export function classifySqlite(error: unknown): readonly [SqlErrorCode, string] {
  const { message = "", code = "" } = Object(error) as { message?: string; code?: string };
  const [safe, constraint] =
    /^(?:(UNIQUE|NOT NULL|FOREIGN KEY|CHECK) constraint failed|no such (table|function):).*/.exec(message) ?? [];
  const kind = constraint
    ? (`${constraint.toLowerCase().replace(" ", "-")}-violation` as SqlErrorCode)
    : /_CONSTRAINT/.test(code)
      ? "constraint-violation"
      : /_BUSY|_LOCKED/.test(code)
        ? "busy"
        : /^[\w ]+ is not open/.test(message)
          ? "connection"
          : "database";
  return [kind, safe ?? `${code || "SQLite failed"}; see the cause`];
}
