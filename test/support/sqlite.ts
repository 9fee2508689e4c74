import Database from "better-sqlite3";
import { connect } from "typed-sql-runtime/better-sqlite3";
import { BOOK_DATA, BOOK_SCHEMA } from "./project.ts";

export function openSqlite(script = BOOK_SCHEMA + BOOK_DATA, options?) {
  return connect(new Database(":memory:").exec(script), options);
}

/** The error that `work` throws. */
export function thrownBy(work: () => unknown) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error("expected an error");
}
