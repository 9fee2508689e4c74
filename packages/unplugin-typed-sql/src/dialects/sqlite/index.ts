import { isWord } from "../../model/lex.ts";
import { dirname } from "node:path";
import { INTEGER } from "../../model/sql-type.ts";
import type { Dialect } from "../dialect.ts";
import { binding, decoder, needsExactIntegers, rowsBinding } from "./codecs.ts";
import { loadDriver } from "./connection.ts";
import { readFileSchema } from "./database-file.ts";
import { openEngine } from "./engine.ts";
import { FUNCTIONS } from "./functions.ts";
import { LEXICON, quote } from "./lexicon.ts";
import { fold } from "./lower-expression.ts";
import { parse } from "./parse.ts";
import { BOOLEAN, chooseType, TYPE_NAMES } from "./types.ts";

export const dialect: Dialect = {
  name: "sqlite",
  lexicon: LEXICON,
  rules: {
    functions: FUNCTIONS,
    parse,
    fold,
    boolean: BOOLEAN,
    count: INTEGER,
    convertsToNull: () => false,
    passesForNull: () => false,
    listsUsingColumnsFirst: false,
    keepsOwnUsingColumns: false,
    readsTableAsRow: false,
    hasSetFunctionsInSelect: false,
    returnsJoinedTables: false,
    allowsBareColumns: true,
    allowsAliasesInExpressions: true,
    takesNullLimit: false,
    coercesIntersectAndExcept: false,
    valuesColumnName: (index) => `column${index + 1}`,
  },
  numbered: false,
  hasOtherParser: true,
  quote,
  packagesToCheck: () => ["better-sqlite3"],
  open: openEngine,
  openPlanner: async (...args) => (await import("./planner.ts")).openPlanner(...args),
  pull: async (...args) => (await import("./pull.ts")).pullSchema(...args),
  openClient: async (...args) => (await import("./migrate/connect.ts")).openClient(...args),
  fingerprint: async (path) => readFileSchema(await loadDriver(dirname(path)), path).join(";"),
  choose: chooseType,
  typeNames: TYPE_NAMES,
  allowsRepeatedAssignment: true,
  decoder,
  needsExactIntegers,
  binding,
  rowsBinding,
  adviseOnLiteral: ([first]) =>
    isWord(first, "PRAGMA")
      ? {
          message: "PRAGMA takes only a literal, and a value is always bound",
          hint: "to read one, use its function, as in SELECT * FROM pragma_table_info(${name}); to set one, use db.exec",
        }
      : undefined,
  // WHERE also keeps a following ON CONFLICT from being read as a join's ON.
  noRows: (column) => `(${column}) SELECT NULL WHERE 0`,
};
