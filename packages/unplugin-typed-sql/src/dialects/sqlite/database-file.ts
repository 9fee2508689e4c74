import { closeSync, existsSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { basename } from "node:path";
import { messageOf, refuse } from "../../diagnostics/diagnostic.ts";
import type { Connection, Driver } from "./connection.ts";

const MAX_COPY = 256 * 1024 * 1024;

function isWalAtRest(path: string): boolean {
  if (existsSync(`${path}-wal`) || existsSync(`${path}-shm`) || statSync(path).size > MAX_COPY) return false;
  const header = Buffer.alloc(20);
  const file = openSync(path, "r");
  try {
    readSync(file, header, 0, header.length, 0);
  } finally {
    closeSync(file);
  }
  return header[18] === 2;
}

function openForReading(Driver: Driver, path: string): Connection {
  // Even a reader makes the -wal and -shm files, and leaves them. With neither there, no one has the file open, so it is copied.
  if (!isWalAtRest(path)) return new Driver(path, { readonly: true, fileMustExist: true });
  return new Driver(readFileSync(path).fill(1, 18, 20));
}

/** The statements that make a database file's schema, tables first. The file is only read. */
export function readFileSchema(Driver: Driver, path: string): string[] {
  let db: Connection | undefined;
  try {
    db = openForReading(Driver, path);
    const query =
      "SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL ORDER BY sql NOT LIKE 'CREATE VIRTUAL%', type <> 'table', type = 'trigger', rowid";
    return db.prepare<[], string>(query).pluck().all();
  } catch (error) {
    const hint = /locked/.test(messageOf(error))
      ? "end the write that holds it, or use WAL mode"
      : "check that it is a SQLite database that this user can read";
    return refuse({ code: "schema", message: `${basename(path)} could not be read: ${messageOf(error)}`, hint });
  } finally {
    db?.close();
  }
}
