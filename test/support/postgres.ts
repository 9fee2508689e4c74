import { randomBytes } from "node:crypto";
import pg from "pg";
import { afterAll } from "vitest";
import { available } from "./needs.ts";

const SERVER = process.env.TEST_POSTGRES_URL;

/** For `describe.runIf(hasPostgres())`. */
export function hasPostgres() {
  return available("a PostgreSQL server in TEST_POSTGRES_URL", SERVER);
}

/** Runs a script, or one statement with values, on a connection of its own. Gives the last statement's rows. */
export async function runOn(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return [await client.query(text, values)].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

const made: string[] = [];

/** Makes a database, runs `script` in it and gives its URL. It is dropped when the test file ends. */
export async function scratchDatabase(script = "") {
  const name = `typed_sql_${randomBytes(8).toString("hex")}`;
  await runOn(SERVER!, `CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'UTF8'`);
  made.push(name);
  const url = new URL(SERVER!);
  url.pathname = `/${name}`;
  if (script) await runOn(url.href, script);
  return url.href;
}

// Registered on import, so it runs after the hooks in which a test file closes its own connections.
afterAll(async () => {
  await Promise.all(made.splice(0).map((name) => runOn(SERVER!, `DROP DATABASE ${name} WITH (FORCE)`)));
});
