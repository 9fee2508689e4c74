import { dirname } from "node:path";
import type { Dialect } from "../dialect.ts";
import { binding, decoder, rowsBinding } from "./codecs.ts";
import { readFileSchema } from "./database-file.ts";
import { openEngine, RULES } from "./engine.ts";
import { LEXICON, quote } from "./tokens.ts";
import { chooseType, TYPE_NAMES } from "./types.ts";

export const dialect: Dialect = {
  name: "duckdb",
  lexicon: LEXICON,
  rules: RULES,
  numbered: true,
  quote,
  packagesToCheck: () => ["@duckdb/node-api"],
  open: openEngine,
  openPlanner: async (...args) => (await import("./planner.ts")).openPlanner(...args),
  pull: async (...args) => (await import("./pull.ts")).pullSchema(...args),
  openClient: async (...args) => (await import("./migrate/connect.ts")).openClient(...args),
  fingerprint: async (path) => (await readFileSchema(path, dirname(path))).join(";"),
  choose: chooseType,
  typeNames: TYPE_NAMES,
  decoder,
  // The driver never rounds an integer.
  needsExactIntegers: () => false,
  binding,
  rowsBinding,
  noRows: (column) => `(${column}) SELECT NULL WHERE false`,
};
