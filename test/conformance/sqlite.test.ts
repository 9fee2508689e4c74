import Database from "better-sqlite3";
import { connect } from "typed-sql-runtime/better-sqlite3";
import { describe } from "vitest";
import { compileSuite } from "./harness.ts";

const suite = await compileSuite(new URL("sqlite", import.meta.url));

describe("better-sqlite3", () => {
  const client = new Database(":memory:").exec(suite.schema);
  suite.testHere({
    capabilities: ["transactions", "savepoints", "rowids", "returning", "bigint"],
    maxParams: 32766,
    connect: (options) => connect(client, options),
  });
});
