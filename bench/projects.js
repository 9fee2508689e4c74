// Generated projects. Each query is written three ways: for us, for TypeSQL and in Kysely.
const TABLES = 20;

export const SCHEMA = Array.from(
  { length: TABLES },
  (_, n) =>
    `CREATE TABLE t${n} (id INTEGER PRIMARY KEY, parent_id INTEGER, name TEXT NOT NULL, score REAL NOT NULL, note TEXT, stock INTEGER NOT NULL);`,
).join("\n");

/** The `index`th query. No two have the same text, so no cache helps. `?` takes a number. */
export function queryAt(index) {
  const [a, b] = [`t${((index / 5) | 0) % TABLES}`, `t${(((index / 5) | 0) + 1) % TABLES}`];
  return [
    {
      sql: `SELECT id, name, score, note FROM ${a} WHERE id = ? AND stock > ${index}`,
      kysely: `selectFrom("${a}").select(["id", "name", "score", "note"]).where("id", "=", x).where("stock", ">", ${index})`,
    },
    {
      sql: `SELECT a.id, a.name, b.name AS parent FROM ${a} a LEFT JOIN ${b} b ON b.id = a.parent_id WHERE a.score > ? ORDER BY a.name LIMIT ${index}`,
      kysely: `selectFrom("${a} as a").leftJoin("${b} as b", "b.id", "a.parent_id").select(["a.id", "a.name", "b.name as parent"]).where("a.score", ">", x).orderBy("a.name").limit(${index})`,
    },
    {
      sql: `SELECT parent_id, count(*) AS n, max(score) AS top FROM ${a} WHERE stock > ? GROUP BY parent_id LIMIT ${index}`,
      kysely: `selectFrom("${a}").select((e) => ["parent_id", e.fn.countAll<number>().as("n"), e.fn.max("score").as("top")]).where("stock", ">", x).groupBy("parent_id").limit(${index})`,
    },
    {
      sql: `SELECT id, name FROM ${a} WHERE id IN (SELECT parent_id FROM ${b} WHERE score > ?) AND stock < ${index}`,
      kysely: `selectFrom("${a}").select(["id", "name"]).where("id", "in", (e) => e.selectFrom("${b}").select("parent_id").where("score", ">", x)).where("stock", "<", ${index})`,
    },
    {
      sql: `UPDATE ${a} SET stock = ${index} WHERE id = ?`,
      kysely: `updateTable("${a}").set({ stock: ${index} }).where("id", "=", x)`,
    },
  ][index % 5];
}

/** Five queries to a file. */
function modules(count, head, line) {
  const file = (number) => [
    `src/m${number}.ts`,
    [head, ...Array.from({ length: 5 }, (_, offset) => line(number * 5 + offset)), ""].join("\n"),
  ];
  return Object.fromEntries(Array.from({ length: count / 5 }, (_, number) => file(number)));
}

const TSCONFIG = JSON.stringify({
  compilerOptions: {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: "Preserve",
    target: "ES2022",
    lib: ["ES2022"],
    types: [],
  },
  include: ["src"],
});

export function ourProject(count) {
  const line = (index) =>
    `export const q${index} = (x: number) => db.all(sql("q${index}")\`${queryAt(index).sql.replace("?", "${x}")}\`);`;
  return {
    "schema.sql": SCHEMA,
    "tsconfig.json": TSCONFIG,
    "src/db.ts": 'import type { Database } from "typed-sql-runtime";\nexport declare const db: Database;',
    ...modules(count, 'import { sql } from "typed-sql-runtime";\nimport { db } from "./db";', line),
  };
}

export function kyselyProject(count) {
  const table =
    "{ id: Generated<number>; parent_id: number | null; name: string; score: number; note: string | null; stock: number }";
  const tables = Array.from({ length: TABLES }, (_, n) => `t${n}: ${table};`).join("\n");
  return {
    "tsconfig.json": TSCONFIG,
    "src/db.ts": `import type { Generated, Kysely } from "kysely";\nexport declare const db: Kysely<{ ${tables} }>;`,
    ...modules(
      count,
      'import { db } from "./db";',
      (index) => `export const q${index} = (x: number) => db.${queryAt(index).kysely}.execute();`,
    ),
  };
}

export function typesqlProject(count) {
  return {
    "typesql.json": JSON.stringify({
      databaseUri: "./app.db",
      sqlDir: "./sqls",
      client: "better-sqlite3",
      includeCrudTables: [],
    }),
    ...Object.fromEntries(
      Array.from({ length: count }, (_, index) => [`sqls/q${index}.sql`, queryAt(index).sql.replace("?", ":x")]),
    ),
  };
}
