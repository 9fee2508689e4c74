import type * as DuckDB from "@duckdb/node-api";
import { importOptional } from "../optional-package.ts";

export type Driver = typeof DuckDB;
export type Connection = DuckDB.DuckDBConnection;

export interface Scratch {
  readonly db: Connection;
  close(): void;
}

export function loadDriver(folder: string): Promise<Driver> {
  return importOptional<Driver>("@duckdb/node-api", folder, "checking SQL for DuckDB");
}

/** A database in memory that downloads nothing, never spills to disk, and starts no thread. */
export async function openScratch({ DuckDBInstance }: Driver): Promise<Scratch> {
  const instance = await DuckDBInstance.create(":memory:", {
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    temp_directory: "",
    threads: "1",
  });
  const db = await instance.connect();
  return {
    db,
    close() {
      db.closeSync();
      instance.closeSync();
    },
  };
}

export async function rowsOf<Row>(db: Connection, text: string): Promise<Row[]> {
  return (await db.runAndReadAll(text)).getRowObjectsJson() as Row[];
}
