import type { Classify, SqlErrorCode, Violation } from "../../error.ts";

/** `subject` is what follows the colon: `t.a, t.b`, `index 'name'`, or a CHECK's name or else its condition. */
function violationOf(kind: string, subject: string): Violation {
  if (kind === "CHECK") return { constraint: /^[\w\u0080-\uffff]+$/.exec(subject)?.[0] };
  const index = /^index '(.*)'$/.exec(subject)?.[1];
  const table = /^[^.]+(?=\.)/.exec(subject)?.[0];
  if (index || !table) return { constraint: index };
  return { table, columns: subject.slice(table.length + 1).split(`, ${table}.`) };
}

/**
 * Classifies by SQLite's own message and the name of its result code. Some messages quote a value (a
 * JSON path, a full-text query), so only their start is trusted, and only those known to name schema
 * objects are repeated.
 */
export function classifySqlite(error: unknown): ReturnType<Classify> {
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
  const advice = kind === "busy" ? "the database is locked, so try again" : "see the cause";
  return [
    kind,
    safe ?? (kind === "connection" ? "the database is closed" : `${code || "SQLite failed"}; ${advice}`),
    constraint ? violationOf(constraint, /: (.*)/.exec(safe!)?.[1] ?? "") : undefined,
  ];
}

/** For a driver that gives the result code as a number, which may be an extended one. */
export function classifyResultCode(message: string, resultCode?: number): ReturnType<Classify> {
  const names: Record<number, string> = { 5: "SQLITE_BUSY", 6: "SQLITE_LOCKED", 19: "SQLITE_CONSTRAINT" };
  const code = resultCode && (names[resultCode & 0xff] ?? `SQLite result code ${resultCode}`);
  return classifySqlite({ message, code });
}
