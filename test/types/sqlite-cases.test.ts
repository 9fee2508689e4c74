import { describe } from "vitest";
import { caseFile, testCases } from "../support/cases.ts";
import { BOOK_SCHEMA } from "../support/project.ts";
import { openSqlite } from "../support/sqlite.ts";

describe.each(["sqlite.cases.sql", "sqlite.rules.sql"])("%s", (name) => {
  testCases(caseFile(name), { "schema.sql": BOOK_SCHEMA }, (query) => openSqlite().all(query));
});
