// Queries that are made from any reading query at run time. Only fixed text is added, and the bounds are bound.
import type { Descriptor, Shape, Statement } from "./descriptor.ts";
import { type DialectName, DIALECTS } from "./dialects.ts";
import { fail } from "./error.ts";
import { query as queryOf, type RuntimeFragment, siteOf } from "./fragment.ts";
import { type Outline, outlineOf, type Word } from "./paging/outline.ts";
import type { Query } from "./types.ts";

/** How a statement's text changes. It depends on nothing but that text, so it is worked out once. */
type Rewrite = (text: string, outline: Outline, dialect: DialectName) => string;

const MAX_REMEMBERED = 256;
const rewritten = /* @__PURE__ */ new Map<Rewrite, Map<string, string>>();

/** The words that can be keywords, since no dot or AS makes a name of them. */
function keywordsOf({ words }: Outline): Word[] {
  return words.filter((_, index) => words[index - 1]?.text !== "." && words[index - 1]?.text !== "AS");
}

function rewrittenText(text: string, rewrite: Rewrite, dialect: DialectName): string {
  const known = rewritten.get(rewrite) ?? new Map<string, string>();
  const key = `${dialect} ${text}`;
  if (!known.has(key)) {
    const outline = outlineOf(text, dialect);
    const verb = keywordsOf(outline).find((word) =>
      /^(SELECT|FROM|VALUES|INSERT|REPLACE|UPDATE|DELETE|MERGE)$/.test(word.text),
    );
    if (verb && !/^(SELECT|FROM|VALUES)$/.test(verb.text))
      fail("invalid-fragment", "only a query that reads can be paged or counted");
    if (known.size === MAX_REMEMBERED) known.clear();
    rewritten.set(rewrite, known.set(key, rewrite(text.slice(0, outline.end), outline, dialect)));
  }
  return known.get(key)!;
}

function derived(
  source: unknown,
  rewrite: Rewrite,
  finish: (statement: Statement, dialect: DialectName) => Statement,
): never {
  const inner = siteOf(source) as Descriptor | undefined;
  if (!inner?.text && !inner?.build) fail("invalid-fragment", "expected a query, not a string or a fragment");
  const { name, dialect: compiledFor, reads, open } = inner;
  // A shape that is a descriptor stands for that descriptor's own prepared statement.
  const shape: Shape = { row: inner.row, tuple: inner.tuple, byName: inner.byName, exact: inner.exact };
  const build: Descriptor["build"] = (holes, args, limits, textOnly) => {
    const [statement, other] = inner.build
      ? inner.build(holes, args, limits, textOnly)
      : [{ text: inner.text, params: textOnly ? [] : inner.bind(holes, args), shape }];
    if (!statement || other) fail("invalid-fragment", "only a single statement can be paged or counted");
    const dialect = compiledFor ?? limits?.dialect ?? "sqlite";
    return [finish({ ...statement, text: rewrittenText(statement.text, rewrite, dialect) }, dialect)];
  };
  return queryOf({ name, dialect: compiledFor, reads, open, build }, (source as RuntimeFragment).holes) as never;
}

/** The bounds go on the query itself where they can, since MariaDB ignores the ORDER BY of a subquery that has none. */
const limited: Rewrite = (text, outline, dialect) => {
  const { placeholders } = outline;
  const bounds = DIALECTS[dialect].numbered
    ? `LIMIT $${placeholders + 1} OFFSET $${placeholders + 2}`
    : "LIMIT ? OFFSET ?";
  const words = keywordsOf(outline);
  const find = (pattern: RegExp): Word | undefined =>
    words.find((word, index) => pattern.test(`${word.text} ${words[index + 1]?.text}`));
  const isPlain =
    find(/^(SELECT|FROM|UNION|INTERSECT|EXCEPT) /) && !find(/^(LIMIT |VALUES |FETCH (FIRST|NEXT)$|OFFSET [\d$?(])/);
  if (!isPlain) return `SELECT * FROM (${text}) AS page ${bounds}`;
  const lock = find(/^(FOR (UPDATE|SHARE|NO|KEY)|LOCK IN)$/)?.start ?? text.length;
  return `${text.slice(0, lock)} ${bounds} ${text.slice(lock)}`.trimEnd();
};

const counted: Rewrite = (text) => `SELECT count(*) AS count FROM (${text}) AS counted`;

const COUNT: Shape = { row: ([count]) => ({ count: Number(count) }), tuple: ([count]) => [Number(count)] };

function boundOf(value: number, label: string, dialect: DialectName): unknown {
  if (!Number.isSafeInteger(value) || value < 0)
    fail("invalid-value", `${label} must be a whole number that is not negative`);
  // PostgreSQL's drivers send text, and MySQL refuses a float here.
  return dialect === "postgres" || dialect === "mysql" ? String(value) : value;
}

/**
 * Makes a query for one page of another's rows: it skips `offset` rows, and gives at most `limit`, of the same type.
 * The query must be one that reads. Give it an ORDER BY that leaves no ties, or a row can appear on two pages.
 *
 * @example
 * const books = await db.all(pageOf(findBooks(filter), { limit: 20, offset: 40 }));
 */
export function pageOf<Row, Columns extends unknown[], Args extends unknown[]>(
  query: Query<Row, Columns, Args>,
  { limit, offset = 0 }: { readonly limit: number; readonly offset?: number | undefined },
): Query<Row, Columns, Args> {
  return derived(query, limited, (statement, dialect) => ({
    ...statement,
    params: [...statement.params, boundOf(limit, "limit", dialect), boundOf(offset, "offset", dialect)],
  }));
}

/**
 * Makes a query that counts the rows of another, which must be one that reads. Its one row is `{ count }`.
 *
 * @example
 * const total = await db.value(countOf(findBooks(filter)));
 */
export function countOf<Args extends unknown[]>(
  query: Query<unknown, unknown[], Args>,
): Query<{ count: number }, [count: number], Args> {
  return derived(query, counted, (statement) => ({ ...statement, shape: COUNT }));
}
