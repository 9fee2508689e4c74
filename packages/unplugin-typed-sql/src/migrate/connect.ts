import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import type pg from "pg";
import type { DatabaseSettings } from "../config/options.ts";
import { messageOf } from "../diagnostics/diagnostic.ts";
import { importOptional } from "../dialects/optional-package.ts";
import { quote } from "../dialects/postgres/lexicon.ts";
import { readUrl, withoutPassword } from "../dialects/postgres/url.ts";
import { loadDriver } from "../dialects/sqlite/connection.ts";
import { statOf } from "../schema/folder.ts";
import type { LiveDatabase } from "../schema/live.ts";
import { refuseEngine } from "./clients.ts";

export interface OpenClient {
  readonly client: object;
  close(): unknown;
}

const CONNECT_TIMEOUT_MS = 15_000;

async function openSqlite(path: string, settings: DatabaseSettings, onlyReads: boolean): Promise<OpenClient> {
  const Driver = await loadDriver(settings.base);
  if (!onlyReads) mkdirSync(dirname(path), { recursive: true });
  const client = new Driver(onlyReads && !statOf(path) ? ":memory:" : path);
  // A connection that is opened read-only leaves -wal and -shm files behind.
  if (onlyReads) client.pragma("query_only = ON");
  for (const extension of settings.extensions ?? []) client.loadExtension(extension);
  return { client, close: () => client.close() };
}

async function openPostgres(url: string, settings: DatabaseSettings): Promise<OpenClient> {
  const { parameters } = readUrl(url);
  // As in a build, Prisma's URLs name their schema.
  const path = settings.searchPath ?? parameters.getAll("schema");
  const driver = await importOptional<{ default: typeof pg }>("pg", settings.base, "migrating PostgreSQL");
  const client = new driver.default.Client({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
  client.on("error", () => {});
  try {
    await client.connect();
    if (path.length) await client.query(`SET search_path = ${path.map(quote).join()}`);
  } catch (error) {
    await client.end();
    throw new Error(withoutPassword(messageOf(error) || String((error as NodeJS.ErrnoException).code), url), {
      cause: error,
    });
  }
  return { client, close: () => client.end() };
}

/** The command's own connection. The function is given one. */
export function openClient(
  { dialect, address }: LiveDatabase,
  settings: DatabaseSettings,
  onlyReads: boolean,
): Promise<OpenClient> {
  if (dialect === "sqlite") return openSqlite(address, settings, onlyReads);
  if (dialect === "postgres") return openPostgres(address, settings);
  return refuseEngine(dialect === "mysql" ? "MySQL, whose schema changes cannot be rolled back" : "DuckDB");
}
