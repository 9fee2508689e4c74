import type { DialectName } from "../config/options.ts";
import type { Dialect } from "./dialect.ts";

/** Each dialect, with its parser and its engine, is loaded only by a project that uses it. */
export async function loadDialect(name: DialectName): Promise<Dialect> {
  const { dialect } = (await import(`./${name}/index.js`)) as { dialect: Dialect };
  return dialect;
}
