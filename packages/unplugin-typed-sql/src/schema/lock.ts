import { resolve } from "node:path";
import { type DatabaseSettings, DIALECT_NAMES, type DialectName } from "../config/options.ts";
import { normalize } from "../project/paths.ts";
import { peekTextFile } from "./text-file.ts";

export interface Lock {
  readonly path: string;
  /** Unset where the file is damaged. */
  readonly dialect: DialectName | undefined;
}

/** What discovery needs of the lock file, if there is one. */
export function readLock({ lock, base }: DatabaseSettings): Lock | undefined {
  const path = normalize(resolve(base, typeof lock === "string" ? lock : "typed-sql.lock.json"));
  const text = lock === false ? undefined : peekTextFile(path);
  if (text === undefined) return undefined;
  try {
    const { dialect } = JSON.parse(text) as { dialect?: unknown };
    return { path, dialect: DIALECT_NAMES.find((name) => name === dialect) };
  } catch {
    return { path, dialect: undefined };
  }
}
