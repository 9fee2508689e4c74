import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe } from "vitest";
import { testCases } from "../support/cases.ts";
import { HAS_SERVER, newDatabase, ON_SCRATCH } from "./server.ts";

const read = (name: string) => readFileSync(new URL(name, import.meta.url), "utf8");

describe.runIf(HAS_SERVER)("type cases", () => {
  let database;
  beforeAll(async () => void (database = await newDatabase(read("schema.sql") + read("data.sql"))));
  afterAll(() => database.drop());

  async function execute(query) {
    await database.db.exec("BEGIN");
    return database.db.all(query).finally(() => database.db.exec("ROLLBACK"));
  }
  testCases(read("cases.sql"), { "schema.sql": read("schema.sql") }, execute, ON_SCRATCH);
});
