// The small SQLite program that an empty folder gets.
import type { Draft } from "./draft.ts";
import { manifestOf, setInManifest } from "./manifest.ts";

/** Besides our own, and the driver with its types. */
export const STARTER_TOOLS = ["@types/node", "typescript", "vite"];

const MIGRATION = `CREATE TABLE author (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL
);

CREATE TABLE book (
  id INTEGER PRIMARY KEY,
  title TEXT NOT NULL,
  year INTEGER NOT NULL,
  author_id INTEGER REFERENCES author (id)
);

INSERT INTO author (id, name) VALUES (1, 'Jane Austen'), (2, 'Mary Shelley');

INSERT INTO book (id, title, year, author_id) VALUES
  (1, 'Emma', 1815, 1),
  (2, 'Frankenstein', 1818, 2),
  (3, 'Lazarillo de Tormes', 1554, NULL);
`;

const DB = `import Database from "better-sqlite3";
import { connect } from "typed-sql-runtime/better-sqlite3";

export const db = connect(new Database("app.db"));
`;

const BOOKS = `import { sql, sqlFragment } from "typed-sql-runtime";

const bookColumns = sqlFragment\`b.title, b.year, a.name AS author\`;

export const booksSince = (year: number) => sql("booksSince")\`
  SELECT \${bookColumns}
  FROM book b LEFT JOIN author a ON a.id = b.author_id
  WHERE b.year >= \${year}
  ORDER BY b.year\`;
`;

const MAIN = `import { booksSince } from "./books";
import { db } from "./db";

const books = db.all(booksSince(1500));
// { title: string; year: number; author: string | null }[]

for (const { year, title, author } of books) console.log(\`\${year} \${title}, \${author ?? "anonymous"}\`);
`;

const VITE_CONFIG = `import typedSql from "unplugin-typed-sql/vite";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [typedSql()],
  build: { ssr: "src/main.ts" },
});
`;

const TSCONFIG = `{
  "compilerOptions": {
    "strict": true,
    "noEmit": true,
    "target": "ES2023",
    "module": "Preserve",
    "types": ["node"],
    "skipLibCheck": true
  },
  "include": ["src"]
}
`;

/** Gives the name of the script that runs it, which is not `start` where package.json has one already. */
export function addStarter(draft: Draft): string {
  const { type = "module", scripts = {} } = manifestOf(draft);
  if (!manifestOf(draft).type) setInManifest(draft, ["type"], type);
  // `npm init` makes a CommonJS package, in which an ES module needs an extension of its own.
  const m = type === "module" ? "" : "m";
  const build = "vite build && tsc";
  const start = scripts.start ? "start:books" : "start";
  if (!scripts.build) setInManifest(draft, ["scripts", "build"], build);
  if (!scripts[start])
    setInManifest(
      draft,
      ["scripts", start],
      `${build} && typed-sql migrate --database app.db && node dist/main.${m}js`,
    );
  draft.create("migrations/001_books.sql", MIGRATION);
  draft.create("src/db.ts", DB);
  draft.create("src/books.ts", BOOKS);
  draft.create("src/main.ts", MAIN);
  draft.create(`vite.config.${m}ts`, VITE_CONFIG);
  if (!draft.create("tsconfig.json", TSCONFIG))
    draft.steps.push(
      'The program is written for "module": "Preserve" and "noEmit": true. Check tsconfig.json for those.',
    );
  draft.create(".gitignore", "node_modules\ndist\napp.db*\n.env\n");
  return start;
}
