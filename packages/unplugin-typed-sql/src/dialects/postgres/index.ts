import type { Dialect } from "../dialect.ts";
import { binding, decoder, rowsBinding } from "./codecs.ts";
import { openEngine } from "./engine.ts";
import { LEXICON, quote } from "./lexicon.ts";
import { packagesToCheck } from "./packages.ts";
import { RULES } from "./rules.ts";
import { chooseType, formatOf, TYPE_NAMES } from "./types.ts";
import { adviseOnLiteral } from "./literal-only.ts";

export const dialect: Dialect = {
  name: "postgres",
  lexicon: LEXICON,
  rules: RULES,
  numbered: true,
  quote,
  packagesToCheck,
  open: openEngine,
  openPlanner: async (source, settings) => (await import("./planner.ts")).openPlanner(source, settings),
  pull: async (...args) => (await import("./pull.ts")).pullSchema(...args),
  openClient: async (url, settings) => (await import("./migrate/connect.ts")).openClient(url, settings),
  choose: chooseType,
  typeNames: TYPE_NAMES,
  decoder,
  // Every value comes as text.
  needsExactIntegers: () => false,
  binding,
  rowsBinding,
  adviseOnLiteral,
  isForEffect: ({ name, type }) => formatOf(type) === "void" || name === "set_config",
  noRows: (column) => `(${column}) SELECT NULL WHERE false`,
};
