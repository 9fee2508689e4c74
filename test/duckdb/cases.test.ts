import { afterAll, describe } from "vitest";
import { testCases } from "../support/cases.ts";
import { fileHere, openDuckdb, OPTIONS, SCHEMA } from "./support.ts";

const { db, client, close } = await openDuckdb();
afterAll(close);

async function execute(query) {
  await client.run("BEGIN");
  return db.all(query).finally(() => client.run("ROLLBACK"));
}

describe.each(["queries.cases.sql", "parameters.cases.sql"])("%s", (name) => {
  testCases(fileHere(name), { "schema.sql": SCHEMA }, execute, OPTIONS);
});
