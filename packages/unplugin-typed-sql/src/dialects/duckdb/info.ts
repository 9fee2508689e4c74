import type { DialectInfo } from "../info.ts";
import { LEXICON } from "./tokens.ts";

export const info: DialectInfo = {
  name: "duckdb",
  title: "DuckDB",
  lexicon: LEXICON,
  readsRows: /\bPIVOT(_WIDER)?\b|\bENUM\s*\(\s*(SELECT|FROM|WITH)\b/i,
  storage: {
    kind: "file",
    schemes: ["duckdb"],
    hostedSchemes: [],
    extensions: ["duckdb", "ddb"],
    hasMagic: (header) => header.slice(8, 12) === "DUCK" && header.endsWith("\0"),
    logSuffix: ".wal",
    locksOutReaders: true,
  },
  signs: {
    entries: ["duckdb"],
    packages: ["@duckdb/node-api", "duckdb"],
    providers: ["duckdb"],
    ownSyntax: /\bCREATE\s+(OR\s+REPLACE\s+)?MACRO\b|^INSTALL\s+\w+\s*;/im,
    typicalSyntax: [
      "timestamptz, bytea and array columns",
      "hugeint, struct and map columns",
      "inline enums",
      "casts with ::, types, sequences and comments",
      "schemas, now() and added foreign keys",
    ],
  },
  drivers: { "@duckdb/node-api": "duckdb" },
  migrations: {
    drivers: ["@duckdb/node-api"],
    targetOf: async (client, context) => (await import("./migrate/clients.ts")).targetOf(client, context),
  },
};
