import type { SqlErrorCode } from "../error.ts";

const CONSTRAINTS: Record<string, SqlErrorCode> = {
  UNIQUE: "unique-violation",
  "NOT NULL": "not-null-violation",
  "FOREIGN KEY": "foreign-key-violation",
  CHECK: "check-violation",
};

/**
 * Classifies by SQLite's own message, which every driver passes on. Some messages quote a value (a
 * JSON path, a full-text query), so only those known to name schema objects are repeated.
 */
export function classifySqlite(error: unknown): readonly [SqlErrorCode, string] {
  const { message = "", code = "" } = Object(error) as { message?: string; code?: unknown };
  const constraint =
    /^(?:\w+: )*(?:sqlite3 result code \d+: )?((UNIQUE|NOT NULL|FOREIGN KEY|CHECK) constraint failed.*)/.exec(message);
  if (constraint) return [CONSTRAINTS[constraint[2]!]!, constraint[1]!];
  const text = `${code} ${message}`;
  const kind = /SQLITE_CONSTRAINT/.test(text)
    ? "constraint-violation"
    : /SQLITE_(BUSY|LOCKED)|is locked/.test(text)
      ? "busy"
      : /is not open/.test(text)
        ? "connection"
        : "database";
  return [kind, /^no such (table|function): .*/.exec(message)?.[0] ?? `${code || "SQLite failed"}; see the cause`];
}
