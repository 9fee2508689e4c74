import { randomBytes } from "node:crypto";
import mysql from "mysql2/promise";
import { connect } from "typed-sql-runtime/mysql2";
import { available } from "../support/needs.ts";

export const SERVER_URL = process.env.TEST_MYSQL_URL!;
export const HAS_SERVER = available("a MySQL or MariaDB server at TEST_MYSQL_URL", SERVER_URL);

/** The plugin's options for a project whose schema.sql is tried in a scratch database. */
export const ON_SCRATCH = { dialect: "mysql", schema: ["schema.sql", SERVER_URL] };

export function urlOf(database: string) {
  return Object.assign(new URL(SERVER_URL), { pathname: database }).href;
}

/** A new database with `script` applied. `drop` also ends every client that was made for it. */
export async function newDatabase(script = "", options = {}) {
  const name = `typed_sql_test_${randomBytes(6).toString("hex")}`;
  const client = await mysql.createConnection({ uri: SERVER_URL, ...options });
  await client.query(`CREATE DATABASE ${name}`);
  await client.query(`USE ${name}`);
  const url = urlOf(name);
  const others = [];
  const database = {
    name,
    url,
    client,
    db: connect(client),
    rows: async (sql: string) => (await client.query({ sql, rowsAsArray: true }))[0],
    pool: (settings = {}) => others[others.push(mysql.createPool({ uri: url, ...settings })) - 1],
    async drop() {
      for (const other of others) await other.end().catch(() => {});
      await client.query(`DROP DATABASE ${name}`).finally(() => client.end());
    },
  };
  await database.db.exec(script).catch(async (error) => {
    await database.drop();
    throw error;
  });
  return database;
}
