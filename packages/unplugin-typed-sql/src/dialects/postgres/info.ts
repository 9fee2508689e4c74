import type { DialectInfo } from "../info.ts";
import { LEXICON } from "./lexicon.ts";

export const info: DialectInfo = {
  name: "postgres",
  title: "PostgreSQL",
  lexicon: LEXICON,
  storage: { kind: "server", schemes: ["postgres", "postgresql"], needsServerForSchemaFiles: false },
  signs: {
    entries: ["pg", "postgres", "pglite", "neon-http", "bun-sql"],
    packages: ["pg", "postgres", "@electric-sql/pglite", "@neondatabase/serverless", "@vercel/postgres"],
    providers: ["postgresql", "postgres", "pg"],
    ownSyntax:
      /\bCREATE\s+(EXTENSION|DOMAIN|POLICY)\b|\bLANGUAGE\s+plpgsql\b|\bEXECUTE\s+FUNCTION\b|\bpg_catalog\.|^\\(c|connect)\s/im,
    typicalSyntax: [
      "serial columns",
      "jsonb, tsvector and citext columns",
      "timestamptz, bytea and array columns",
      "identities, dollar quotes and materialized views",
      "casts with ::, types, sequences and comments",
      "schemas, now() and added foreign keys",
    ],
    dumpHeading: /^-- PostgreSQL database dump\b/m,
    schemaFolder: { path: /(^|\/)supabase\/(migrations|schemas)\//, what: "Supabase's folder" },
    platformFile: { path: /^supabase\/(.*\/)?config\.toml$/ },
  },
  drivers: {
    pg: "pg",
    postgres: "postgres",
    "@neondatabase/serverless": "neon-http",
    "@electric-sql/pglite": "pglite",
    "@types/bun": "bun-sql",
  },
  migrations: {
    drivers: ["pg", "postgres.js", "PGlite"],
    targetOf: async (client, context) => (await import("./migrate/clients.ts")).targetOf(client, context),
  },
};
