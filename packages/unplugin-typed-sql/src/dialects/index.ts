import type { DialectName } from "../config/options.ts";
import type { Dialect } from "./dialect.ts";

const DIALECTS: Readonly<Record<DialectName, () => Promise<{ dialect: Dialect }>>> = {
  sqlite: () => import("./sqlite/index.ts"),
  postgres: () => import("./postgres/index.ts"),
  mysql: () => import("./mysql/index.ts"),
  duckdb: () => import("./duckdb/index.ts"),
};

/** Each dialect, with its parser and its engine, is loaded only by a project that uses it. */
export async function loadDialect(name: DialectName): Promise<Dialect> {
  return (await DIALECTS[name]()).dialect;
}
