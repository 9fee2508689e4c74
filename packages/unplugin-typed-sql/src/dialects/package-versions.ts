interface Supported {
  readonly oldest: string;
  /** Set for a parser, whose tree a later release may change without any error. Its first numbers only. */
  readonly newest?: string;
  /** What to give `npm install`. */
  readonly tag: string;
}

/** better-sqlite3 13 installs with no compiler and loads in Bun, but crashes Node.js 20. */
export const NEEDS_OLD_SQLITE = !process.versions.bun && parseInt(process.versions.node) < 22;

/**
 * The versions with which queries can be checked. As peers these packages take any version, because npm refuses to
 * install beside one that is out of range, even in a project that never uses that engine.
 */
const SUPPORTED: Readonly<Record<string, Supported>> = {
  "better-sqlite3": { oldest: process.versions.bun ? "13.0.0" : "11.0.0", tag: NEEDS_OLD_SQLITE ? "12" : "latest" },
  // Earlier ones cannot give a prepared statement's columns.
  "@duckdb/node-api": { oldest: "1.4.2-r.1", tag: "latest" },
  // 0.3.0 and earlier crash while statements are checked.
  "@electric-sql/pglite": { oldest: "0.3.3", tag: "latest" },
  "libpg-query": { oldest: "17.2.0", newest: "18", tag: "18" },
  // 8.0 gives no rows.
  pg: { oldest: "8.2.0", tag: "8" },
  mysql2: { oldest: "3.0.0", tag: "3" },
  "@guanmingchiu/sqlparser-ts": { oldest: "0.64.0", newest: "0.64", tag: "0.64" },
};

/** Compares the numbers that both have, so 18.2.4 equals 18. */
function compare(a: string, b: string): number {
  const [left, right] = [a, b].map((version) => version.match(/\d+/g)?.map(Number) ?? []);
  return left!.map((part, index) => part - (right![index] ?? part)).find(Boolean) ?? 0;
}

/** What to give `npm install` for a package that is missing. */
export function recommended(name: string): string {
  const { tag } = SUPPORTED[name]!;
  return tag === "latest" ? name : `${name}@${tag}`;
}

/** Where a version cannot be used: the ones that can, in words, and the one to install. */
export function unsupported(name: string, version: string): { range: string; install: string } | undefined {
  if (!Object.hasOwn(SUPPORTED, name)) return undefined;
  const { oldest, newest, tag } = SUPPORTED[name]!;
  if (compare(version, oldest) >= 0 && (!newest || compare(version, newest) <= 0)) return undefined;
  return { range: newest ? `${oldest} to ${newest}.x` : `${oldest} or later`, install: `${name}@${tag}` };
}
