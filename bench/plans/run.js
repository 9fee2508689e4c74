// Measures `typed-sql explain` on the Chinook schema, with its indexes dropped and restored. See docs/testing.md.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import mysql from "mysql2/promise";
import pg from "pg";
import { QUERIES } from "./queries.js";

const REPO = fileURLToPath(new URL("../..", import.meta.url));
const { TEST_CHINOOK_DIR, TEST_POSTGRES_URL, TEST_MYSQL_URL } = process.env;
if (!TEST_CHINOOK_DIR)
  throw new Error("set TEST_CHINOOK_DIR to a folder with the scripts of github.com/lerocha/chinook-database");

const TABLES =
  "album artist customer employee genre invoice invoice_line media_type playlist playlist_track track".split(" ");
const pascal = (name) => name.replace(/(?:^|_)(\w)/g, (_, letter) => letter.toUpperCase());
const plain = (name) => name.replaceAll("_", "").toLowerCase();
const read = (name) =>
  readFileSync(join(TEST_CHINOOK_DIR, `Chinook_${name}.sql`), "utf8").replace(
    /^(\uFEFF|(DROP DATABASE|CREATE DATABASE|USE|\\c) .*)/gm,
    "",
  );
const withoutIndexes = (script) => script.replace(/^CREATE INDEX .*/gm, "");
/** MySQL makes an index for each foreign key, and DuckDB cannot add one to a table. */
const withoutForeignKeys = (script) => script.replace(/^ALTER TABLE .*\s+FOREIGN KEY .*/gm, "");
const withoutRows = (script) => script.slice(0, script.indexOf("INSERT INTO"));

async function onPostgres(script, work) {
  const name = `typed_sql_${randomBytes(6).toString("hex")}`;
  const url = Object.assign(new URL(TEST_POSTGRES_URL), { pathname: name }).href;
  const run = async (address, text) => {
    const client = new pg.Client(address);
    await client.connect();
    await client.query(text).finally(() => client.end());
  };
  await run(TEST_POSTGRES_URL, `CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'UTF8'`);
  try {
    await run(url, `${script}; ANALYZE`);
    return work(url);
  } finally {
    await run(TEST_POSTGRES_URL, `DROP DATABASE ${name}`);
  }
}

async function onMysql(script, work) {
  const name = `typed_sql_${randomBytes(6).toString("hex")}`;
  const client = await mysql.createConnection({ uri: TEST_MYSQL_URL, multipleStatements: true });
  try {
    await client.query(`CREATE DATABASE ${name}; USE ${name}; ${script}\nANALYZE TABLE ${TABLES.map(pascal)}`);
    return work(Object.assign(new URL(TEST_MYSQL_URL), { pathname: name }).href);
  } finally {
    await client.query(`DROP DATABASE IF EXISTS ${name}`).finally(() => client.end());
  }
}

const SETUPS = {
  sqlite: { dialect: "sqlite", script: read("Sqlite") },
  postgres: { dialect: "postgres", script: read("PostgreSql") },
  "postgres-live": TEST_POSTGRES_URL && { dialect: "postgres", script: read("PostgreSql"), live: onPostgres },
  mysql: TEST_MYSQL_URL && { dialect: "mysql", script: withoutForeignKeys(read("MySql")) },
  "mysql-live": TEST_MYSQL_URL && { dialect: "mysql", script: withoutForeignKeys(read("MySql")), live: onMysql },
  duckdb: { dialect: "duckdb", script: withoutForeignKeys(read("PostgreSql")) },
};

function sourceFor(dialect) {
  const lines = QUERIES.map(([text], index) => {
    let count = 0;
    const spelled = /sqlite|mysql/.test(dialect)
      ? text.replace(/\b[a-z]+(_[a-z]+)*\b/g, (word) =>
          word.includes("_") || TABLES.includes(word) ? pascal(word) : word,
        )
      : text;
    return `export const q${index} = (ids, v) => sql\`${spelled.replaceAll("?", () => `\${v[${count++}]}`)}\`;`;
  });
  return ['import { sql } from "typed-sql-runtime";', ...lines].join("\n");
}

function explain(dialect, schema, script = "") {
  mkdirSync(join(REPO, ".tmp"), { recursive: true });
  const root = mkdtempSync(join(REPO, ".tmp/plans-"));
  try {
    writeFileSync(join(root, "package.json"), '{ "type": "module" }');
    writeFileSync(join(root, "typed-sql.config.js"), `export default ${JSON.stringify({ dialect, schema })};`);
    writeFileSync(join(root, "schema.sql"), script);
    writeFileSync(join(root, "queries.ts"), sourceFor(dialect));
    const args = [
      join(REPO, "packages/unplugin-typed-sql/bin/typed-sql.js"),
      "explain",
      "--format",
      "json",
      "--root",
      root,
    ];
    return JSON.parse(execFileSync(process.execPath, args, { stdio: ["ignore", "pipe", "ignore"] })).queries;
  } finally {
    rmSync(root, { recursive: true });
  }
}

/** A finding is right if it is about a labelled column, and each label counts once. */
function score(queries, labelsOf) {
  const [missed, alarms] = [[], []];
  let wanted = 0;
  for (const [index, { findings }] of queries.entries()) {
    const left = new Set(labelsOf(QUERIES[index]));
    wanted += left.size;
    for (const { table, columns } of findings) {
      const label = [...left].find((each) => columns.some((column) => plain(each) === plain(`${table}.${column}`)));
      if (!left.delete(label)) alarms.push(`q${index} ${table}(${columns})`);
    }
    missed.push(...Array.from(left, (label) => `q${index} ${label}`));
  }
  const unplanned = queries.filter(({ plans }) => plans.some((plan) => plan.unplanned)).length;
  return `found ${wanted - missed.length} of ${wanted} [missed: ${missed}], ${alarms.length} false alarms [${alarms}], ${unplanned} unplanned`;
}

const chosen = process.argv.slice(2);
for (const [name, setup] of Object.entries(SETUPS).filter(([each]) => !chosen.length || chosen.includes(each))) {
  if (!setup) {
    console.log(`${name}: skipped, as no server is named`);
    continue;
  }
  const { dialect, script, live } = setup;
  const files = dialect === "mysql" ? ["schema.sql", TEST_MYSQL_URL] : "schema.sql";
  const run = (text, more = "") =>
    live ? live(text + more, (url) => explain(dialect, url)) : explain(dialect, files, withoutRows(text) + more);
  const dropped = await run(withoutIndexes(script));
  console.log(`${name}, dropped: ${score(dropped, ([, keys = [], others = []]) => [...keys, ...others])}`);
  console.log(`${name}, restored: ${score(await run(script), ([, , others = []]) => others)}`);
  const findings = dropped.flatMap((query) => query.findings);
  const statements = new Set(findings.flatMap(({ suggestion }) => suggestion?.statements ?? []));
  const mended = await run(withoutIndexes(script), [...statements].map((each) => `${each};\n`).join(""));
  const left = mended.flatMap((query) => query.findings.map(() => query.name));
  const unsuggested = findings.filter(({ suggestion }) => !suggestion).length;
  console.log(
    `${name}, with the ${statements.size} suggested indexes: ${left.length} left [${left}], where ${unsuggested} had no suggestion`,
  );
}
