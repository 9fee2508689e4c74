import { closeSync, openSync, readSync } from "node:fs";
import { statOf } from "./folder.ts";

export type FileDialect = "sqlite" | "duckdb";

const known = new Map<string, FileDialect>();

export function readHeader(path: string, length: number): Buffer {
  const header = Buffer.alloc(length);
  const file = openSync(path, "r");
  try {
    readSync(file, header, 0, length, 0);
  } finally {
    closeSync(file);
  }
  return header;
}

/** The engine whose database a file is, if any. */
export function dialectOfFile(path: string): FileDialect | undefined {
  const stats = statOf(path);
  if (!stats?.isFile() || !stats.size) return undefined;
  // Closing a file drops every lock that the process has on it, and a dev server may be running the application too.
  // So a file is opened once at most, and not at all while it shows signs of use.
  if (statOf(`${path}-wal`) || statOf(`${path}-journal`)) return "sqlite";
  if (statOf(`${path}.wal`) || /\.duckdb$/i.test(path)) return "duckdb";
  const identity = `${path}:${stats.ino}:${stats.birthtimeMs}`;
  if (!known.has(identity)) {
    try {
      const header = readHeader(path, 16).toString("latin1");
      if (header === "SQLite format 3\0") known.set(identity, "sqlite");
      else if (header.slice(8, 12) === "DUCK" && header.endsWith("\0")) known.set(identity, "duckdb");
    } catch {
      return undefined;
    }
  }
  return known.get(identity);
}
