import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";
import { connect } from "typed-sql-runtime/duckdb";
import { IMPORTS, source, TestProject, TYPE_ASSERTIONS } from "../support/project.ts";

export const OPTIONS = { dialect: "duckdb", schema: "schema.sql" } as const;
export const SETTINGS = { autoinstall_known_extensions: "false", autoload_known_extensions: "false", threads: "1" };

export function fileHere(name: string) {
  return readFileSync(new URL(name, import.meta.url), "utf8");
}

export const SCHEMA = fileHere("schema.sql");

export async function openDuckdb(script = SCHEMA + fileHere("data.sql"), path = ":memory:") {
  const instance = await DuckDBInstance.create(path, SETTINGS);
  const client = await instance.connect();
  if (script) await client.run(script);
  const close = () => {
    client.closeSync();
    instance.closeSync();
  };
  return { db: connect(client), client, instance, close };
}

/** `main` gets the runtime's imports, on its first line. */
export function duckdbProject(main: string, files = {}) {
  return new TestProject({
    "schema.sql": SCHEMA,
    "src/main.ts": `${IMPORTS}${source(main)}\n${TYPE_ASSERTIONS}`,
    ...files,
  });
}
