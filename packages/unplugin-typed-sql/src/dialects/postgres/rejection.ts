import type { Rejection } from "../../model/engine.ts";
import { codeTokens, isWord } from "../../model/lex.ts";
import type { ProblemCode } from "../../model/problem.ts";
import type { Span } from "../../model/span.ts";
import { FUNCTIONS } from "./functions.ts";
import { LEXICON } from "./lexicon.ts";
import type { ServerError } from "./session.ts";
import { dottedName } from "./spans.ts";

const CAST = "give it a type with a cast, as in ${value}::text";
const NO_QUESTION_MARK = "PostgreSQL reads ? as an operator; for a value, write a ${…} hole or the placeholder $1";

/** By SQLSTATE. PostgreSQL's own hint comes before the one here. */
const STATES: Readonly<Record<string, readonly [ProblemCode, hint?: string]>> = {
  "42601": ["syntax", "check the SQL just before this"],
  "42703": ["unknown-column"],
  "42P01": ["unknown-table"],
  "42883": ["unknown-function"],
  "42702": ["ambiguous-column", "put its table's name before it"],
  "42803": [
    "invalid-sql",
    "a grouped query can only read what is in GROUP BY or inside an aggregate; filter on an aggregate in HAVING",
  ],
  "42P20": ["invalid-sql", "filter on a window function in an outer query"],
  "42P18": ["invalid-sql", CAST],
  "42P08": ["invalid-sql", "cast each use of it to one type"],
  "42804": ["invalid-sql", "cast the value to the type that is needed"],
  "42704": ["invalid-sql", "check the name against the schema, and that its extension is created"],
  "22P02": ["invalid-sql", "write a value that the type has"],
  "428C9": ["invalid-sql", "leave it out; the database computes it"],
};

/** PostgreSQL counts characters, of which some take two UTF-16 units. */
function offsetOf({ position }: ServerError, text: string): number {
  return Array.from(text)
    .slice(0, Number(position) - 1)
    .join("").length;
}

export function placeOf(error: ServerError, text: string): Span | undefined {
  if (!error.position) return undefined;
  const offset = offsetOf(error, text);
  const tokens = codeTokens(text, LEXICON);
  const index = tokens.findIndex((token) => token.end > offset);
  return tokens.length ? dottedName(tokens, index < 0 ? tokens.length - 1 : index) : undefined;
}

/**
 * A `?` that was meant as a placeholder. PostgreSQL takes it for an operator, so it complains of the token after it,
 * or that no such operator takes what follows.
 */
function strayQuestionMark(error: ServerError, text: string): Span | undefined {
  const isSyntax = error.message.startsWith("syntax");
  if (!error.position || (!isSyntax && !error.message.startsWith("operator "))) return undefined;
  const offset = offsetOf(error, text);
  const tokens = codeTokens(text, LEXICON);
  const before = tokens.findLast((token) => token.end <= offset);
  // In "text ? unknown" the mark is JSON's operator, used on the wrong type.
  const mayBeAtMark = isSyntax || /: \?|[=<>]\? /.test(error.message);
  const atError = mayBeAtMark ? tokens.filter((token) => token.start >= offset).slice(0, isSyntax ? 1 : 3) : [];
  const mark = [before, ...atError].find((token) => token?.text === "?");
  return mark && { start: mark.start, end: mark.end };
}

export function rejectionOf(error: ServerError, text: string): Rejection {
  const { message, detail } = error;
  const [code, advice] = STATES[error.code] ?? ["invalid-sql"];
  const at = placeOf(error, text);
  const mark = strayQuestionMark(error, text);
  if (mark) return { code: "syntax", message, at: mark, hint: NO_QUESTION_MARK };
  if (message.includes("ON CONFLICT specification")) {
    const { start = 0, end = 0 } = codeTokens(text, LEXICON).find((token) => isWord(token, "CONFLICT")) ?? {};
    return { code, message, at: { start, end }, hint: "name the columns of a primary key or a unique index" };
  }
  if (message.startsWith("operator "))
    return { code: "invalid-sql", message, at, hint: "cast one side to a type that fits the other, as in value::text" };
  if (message.includes("FROM-clause entry"))
    return {
      code: "unknown-column",
      message,
      at,
      name: at && text.slice(at.start, at.end),
      hint: error.hint ?? detail ?? "add the table to FROM",
    };
  const name = /^function ([^(]+)\(/.exec(message)?.[1] ?? /"([^"]+)"/.exec(message)?.[1];
  if (code === "unknown-function" && name && Object.hasOwn(FUNCTIONS, name.replace("pg_catalog.", "")))
    return { code: "invalid-sql", message, at, hint: "check its arguments, or cast them to the types that it takes" };
  const hint = message.includes("polymorphic type")
    ? CAST
    : (error.hint ?? (code === "syntax" && !message.startsWith("syntax") ? detail : (advice ?? detail)));
  return { code, message, at, name: code === "syntax" ? undefined : name, hint };
}
