import { type DatabaseSettings, DIALECT_NAMES, type DialectName } from "../config/options.ts";
import { refuse, type SourceText } from "../diagnostics/diagnostic.ts";
import { databaseUrl } from "./env.ts";
import { parseLocation } from "./location.ts";
import { lockedDialect } from "./lock.ts";
import { authorSigns, importSigns, toolSigns } from "./project-signs.ts";
import { type Sign, syntaxSigns } from "./syntax-signs.ts";

function dialectsOf(signs: readonly Sign[]): DialectName[] {
  return DIALECT_NAMES.filter((name) => signs.some((sign) => sign.dialects.includes(name)));
}

function ask(signs: readonly Sign[]): never {
  return refuse({
    code: "schema",
    message: `the project has signs of more than one SQL dialect: ${dialectsOf(signs).join(", ")}`,
    hint: 'set "dialect" in typed-sql.config.ts or in the plugin\'s options',
    notes: signs.map(({ dialects, what, at }) => ({ text: `${dialects.join(" or ")}: ${what}`, at })),
  });
}

function surroundingSigns(paths: readonly string[], settings: DatabaseSettings): Sign[] {
  const url = databaseUrl(settings);
  const named = url && parseLocation(url.value, settings.base).dialect;
  return [...(named ? [{ dialects: [named], what: "DATABASE_URL" }] : []), ...toolSigns(paths, settings.base)];
}

/** The dialect of some schema files. `paths` gives the project's files, which are only listed if they are needed. */
export function detectDialect(
  scripts: readonly SourceText[],
  paths: () => readonly string[],
  settings: DatabaseSettings,
): DialectName {
  const [author] = authorSigns(scripts, settings.base);
  if (author) return author.dialects[0]!;

  const { certain, likely } = syntaxSigns(scripts);
  const imported = importSigns(paths(), settings);
  // A driver may be installed, or a URL set, for some other purpose. What the code connects with counts for more.
  const surrounding = dialectsOf(imported).length === 1 ? [] : surroundingSigns(paths(), settings);
  const used = imported.length ? imported : surrounding;
  if (certain.length) {
    const [dialect, other] = dialectsOf(certain);
    return other || (used.length && !dialectsOf(used).includes(dialect!)) ? ask([...certain, ...used]) : dialect!;
  }

  let possible = used.length ? dialectsOf(used) : [...DIALECT_NAMES];
  for (const signs of [...likely.map((sign) => [sign]), surrounding]) {
    const narrowed = dialectsOf(signs).filter((name) => possible.includes(name));
    if (narrowed.length) possible = narrowed;
  }
  if (possible.length === 1) return possible[0]!;
  const locked = lockedDialect(settings);
  if (locked && possible.includes(locked)) return locked;
  return used.length ? ask(used) : possible[0]!;
}
