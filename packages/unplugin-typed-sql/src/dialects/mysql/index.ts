import { stored } from "../../model/merge-types.ts";
import type { SqlType } from "../../model/sql-type.ts";
import type { Dialect } from "../dialect.ts";
import { binding, decoder, rowsBinding, rowsColumn } from "./codecs.ts";
import { openEngine } from "./engine.ts";
import { FUNCTIONS } from "./functions.ts";
import { fold, LEXICON, quote } from "./lexicon.ts";
import { parse } from "./parse.ts";
import { BOOLEAN, chooseType, COUNT, TYPE_NAMES } from "./types.ts";

function hasInvalidValues(type: SqlType): boolean {
  const raw = stored(type);
  return raw.kind !== "scalar" || raw.name === "timestamp" || (raw.name === "text" && !!raw.format);
}

export const dialect: Dialect = {
  name: "mysql",
  lexicon: LEXICON,
  rules: {
    functions: FUNCTIONS,
    parse,
    fold,
    boolean: BOOLEAN,
    count: COUNT,
    // Outside strict mode, what is not a date, a UUID or an address may become NULL.
    convertsToNull: (_, to) => hasInvalidValues(to),
    // A zero date does, in a NOT NULL column.
    passesForNull: hasInvalidValues,
    listsUsingColumnsFirst: true,
    keepsOwnUsingColumns: false,
    readsTableAsRow: false,
    hasSetFunctionsInSelect: false,
    returnsJoinedTables: false,
    allowsBareColumns: true,
    allowsAliasesInExpressions: true,
    takesNullLimit: false,
    coercesIntersectAndExcept: false,
    valuesColumnName: (index) => `column_${index}`,
  },
  numbered: false,
  hasOtherParser: true,
  quote,
  packagesToCheck: () => ["mysql2", "@guanmingchiu/sqlparser-ts"],
  open: openEngine,
  openPlanner: async (source, settings) => (await import("./planner.ts")).openPlanner(source, settings),
  pull: async (...args) => (await import("./pull.ts")).pullSchema(...args),
  openClient: async (url, settings) => (await import("./migrate/connect.ts")).openClient(url, settings),
  choose: chooseType,
  typeNames: TYPE_NAMES,
  allowsRepeatedAssignment: true,
  decoder,
  // The driver always hands them over unrounded.
  needsExactIntegers: () => false,
  binding,
  rowsBinding,
  rowsColumn,
  noRows: (column) => `(${column}) SELECT NULL FROM DUAL WHERE FALSE`,
};
