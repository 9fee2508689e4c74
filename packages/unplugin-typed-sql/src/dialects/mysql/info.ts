import type { DialectInfo } from "../info.ts";
import { LEXICON } from "./lexicon.ts";

export const info: DialectInfo = {
  name: "mysql",
  title: "MySQL",
  lexicon: LEXICON,
  storage: { kind: "server", schemes: ["mysql", "mariadb"], needsServerForSchemaFiles: true },
  signs: {
    entries: ["mysql2"],
    packages: ["mysql2", "mysql", "mariadb", "@planetscale/database"],
    providers: ["mysql"],
    ownSyntax:
      /\bAUTO_INCREMENT\b(?=\s*[=,)]|\s+(PRIMARY|NOT|UNIQUE|COMMENT)\b)|\)\s*(ENGINE\s*=|DEFAULT\s+CHARSET\b)|^DELIMITER\s/im,
    typicalSyntax: [
      "serial columns",
      "inline enums",
      "schemas, now() and added foreign keys",
      "inline keys and ON UPDATE",
      "backticks",
    ],
    dumpHeading: /^-- (MySQL|MariaDB) dump\b/m,
  },
  drivers: { mysql2: "mysql2" },
  migrations: {
    drivers: ["mysql2"],
    targetOf: async (client, context) => (await import("./migrate/clients.ts")).targetOf(client, context),
  },
};
