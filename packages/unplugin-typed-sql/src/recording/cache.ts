import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import type { DialectName } from "../config/options.ts";
import { ownFile } from "../files/own-package.ts";
import { writeAtomically } from "../files/write-file.ts";
import type { Verdict } from "../model/engine.ts";
import { type Answers, digest } from "./answers.ts";

const VERSION = 1;
/** Enough to switch between branches, and for the packages of a workspace to share one folder. */
const KEPT_SCHEMAS = 32;
const KEPT_UNUSED_STATEMENTS = 1000;

export interface Cached extends Answers {
  /** What was passed over when the schema was loaded. */
  readonly skipped: readonly string[];
}

interface Stored extends Omit<Cached, "verdicts"> {
  readonly verdicts: readonly (readonly [string, Verdict])[];
}

/** The cache's folder in the nearest node_modules, if there is one. */
export function cacheFolder(folder: string): string | undefined {
  if (existsSync(join(folder, "node_modules"))) return join(folder, "node_modules/.cache/typed-sql");
  return dirname(folder) === folder ? undefined : cacheFolder(dirname(folder));
}

let identity: string | undefined;

/** The code counts, and not the version, which a patched or linked package does not change. */
export function pluginIdentity(): string {
  if (identity) return identity;
  const files = readdirSync(ownFile(""), { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".js"));
  const hash = createHash("sha256");
  for (const name of files.toSorted()) hash.update(readFileSync(ownFile(name))).update("\0");
  return (identity = hash.digest("hex"));
}

/** Where the answers are kept for a schema. `inputs` is all that decides them, besides this package. */
export function cachePath(base: string, dialect: DialectName, inputs: unknown): string | undefined {
  const folder = cacheFolder(base);
  return folder && join(folder, `${dialect}-${digest([pluginIdentity(), inputs]).slice(0, 32)}.json`);
}

/** A cache that is missing, damaged or of another version is empty. */
export function readCache(path: string): Cached | undefined {
  try {
    const file = JSON.parse(readFileSync(path, "utf8")) as { version: number; checksum: string; answers: Stored };
    if (file.version !== VERSION || file.checksum !== digest(JSON.stringify(file.answers))) return undefined;
    return { ...file.answers, verdicts: new Map(file.answers.verdicts) };
  } catch {
    return undefined;
  }
}

export function writeCache(path: string, { catalog, verdicts, skipped }: Cached, used: ReadonlySet<string>): void {
  const all = [...verdicts];
  const unused = all.filter(([text]) => !used.has(text)).slice(-KEPT_UNUSED_STATEMENTS);
  const answers: Stored = { catalog, skipped, verdicts: [...unused, ...all.filter(([text]) => used.has(text))] };
  try {
    writeAtomically(path, JSON.stringify({ version: VERSION, checksum: digest(JSON.stringify(answers)), answers }));
    const files = readdirSync(dirname(path))
      .filter((name) => name.endsWith(".json"))
      .map((name) => join(dirname(path), name))
      .map((file) => ({ file, time: statSync(file).mtimeMs }));
    for (const { file } of files.toSorted((a, b) => b.time - a.time).slice(KEPT_SCHEMAS)) rmSync(file);
  } catch {
    // node_modules may be read-only, and a build is only slower for that.
  }
}
