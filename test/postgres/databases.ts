import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import pg from "pg";
import { connect as connectPg } from "typed-sql-runtime/pg";
import { connect as connectPglite } from "typed-sql-runtime/pglite";
import { caseFile } from "../support/cases.ts";
import { scratchDatabase } from "../support/postgres.ts";
import { IMPORTS, source, TestProject, TYPE_ASSERTIONS } from "../support/project.ts";

export const ownFile = (name: string) => readFileSync(join(import.meta.dirname, name), "utf8");

export const BOOKS = caseFile("postgres.schema.sql") + caseFile("postgres.data.sql");
export const SHOPS = BOOKS + ownFile("schema.sql");

/** Each gives a database with `script` run in it, and the plugin's `schema` option for it. */
export async function onPglite(script: string, options = {}) {
  const client = await PGlite.create(options);
  await client.exec(script);
  return { db: connectPglite(client), schema: "schema.sql", close: () => client.close() };
}

export async function onServer(script: string) {
  const url = await scratchDatabase(script);
  const client = new pg.Client(url);
  await client.connect();
  return { db: connectPg(client), schema: url, close: () => client.end() };
}

/** Does `work` in a transaction that is rolled back. */
export async function undone(db, work) {
  const done = { result: undefined };
  await db
    .transaction(async (tx) => {
      done.result = await work(tx);
      throw done;
    })
    .catch((error) => {
      if (error !== done) throw error;
    });
  return done.result;
}

/** `main` gets the runtime's imports, on its first line. */
export function postgresProject(main: string, files = {}) {
  return new TestProject({ "src/main.ts": `${IMPORTS}${source(main)}\n${TYPE_ASSERTIONS}`, ...files });
}
