// Parsing is most of the cost of a file, so files that cannot hold a template are told by their text alone.

export const SOURCE_FILE = /\.([cm]?[jt]s|[jt]sx|vue|svelte|astro)$/;
export const DECLARATION_FILE = /\.d\.([cm]?ts|\w+\.ts)$/;

const IMPORT_CLAUSE = /\bimport\b([^"'`;()]*)\bfrom\s*["']/g;
const USED_AS_TAG =
  /(?<![\w$.])([\w$]+)(?:(?:\.[\w$]+)*(?:\(\s*["'][^\n"']*["']\s*\))?\s*`|(?:\.[\w$]+)*\.(?:match|id|and|or|join|values|set|raw)\()/g;

/** Whether a file may use our tags, under their own names or under ones that it imports. */
export function mayHoldSql(text: string): boolean {
  if (/\bsql(Fragment)?\b(?!["'])|typed-sql-runtime["']/.test(text)) return true;
  const imported = new Set<string>();
  for (const [, clause] of text.matchAll(IMPORT_CLAUSE))
    for (const name of clause!.split(/[^\w$]+/)) imported.add(name);
  if (!imported.size) return false;
  for (const [, name] of text.matchAll(USED_AS_TAG)) if (imported.has(name!)) return true;
  return false;
}

/** What a file seems to import. A string that only looks like an import does no harm. */
export function importedSpecifiers(text: string): string[] {
  return Array.from(text.matchAll(/\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g), (match) => match[1]!);
}
