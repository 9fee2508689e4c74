import type { DialectInfo } from "../info.ts";
import { LEXICON } from "./lexicon.ts";

export const info: DialectInfo = {
  name: "sqlite",
  title: "SQLite",
  lexicon: LEXICON,
  storage: {
    kind: "file",
    schemes: ["sqlite", "sqlite3"],
    hostedSchemes: ["libsql"],
    extensions: ["db", "db3", "s3db", "sqlite", "sqlite3"],
    hasMagic: (header) => header === "SQLite format 3\0",
    logSuffix: "-wal",
    locksOutReaders: false,
  },
  signs: {
    entries: ["better-sqlite3", "node-sqlite", "bun-sqlite", "libsql", "d1", "durable-object", "sqlite-wasm"],
    packages: ["better-sqlite3", "sqlite3", "libsql", "@libsql/client", "@sqlite.org/sqlite-wasm"],
    providers: ["sqlite", "turso"],
    ownSyntax:
      /\bAUTOINCREMENT\b|\bWITHOUT\s+ROWID\b|\bCREATE\s+VIRTUAL\s+TABLE\b|\)\s*STRICT\s*;|^PRAGMA\s+foreign_keys\b/im,
    typicalSyntax: ["backticks"],
    platformFile: {
      path: /(^|\/)wrangler\.(toml|jsonc?)$/,
      text: /^(?![ \t]*(?:\/\/|#)).*\bd1_databases\b/m,
      what: "the D1 database",
    },
  },
  drivers: {
    "better-sqlite3": "better-sqlite3",
    "@libsql/client": "libsql",
    "@sqlite.org/sqlite-wasm": "sqlite-wasm",
    wrangler: "d1",
    "@types/bun": "bun-sqlite",
  },
  migrations: {
    drivers: ["better-sqlite3", "node:sqlite", "bun:sqlite", "@libsql/client"],
    remoteSchemes: ["libsql", "https", "http", "wss", "ws"],
    targetOf: async (client) =>
      (await import("./migrate/target.ts")).targetOf(client) ?? (await import("./migrate/libsql.ts")).targetOf(client),
  },
};
