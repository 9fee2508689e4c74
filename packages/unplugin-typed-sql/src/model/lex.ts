import type { Span } from "./span.ts";

/**
 * How a dialect marks what is not code. This is enough to find placeholders and the ends of
 * statements; grammar is left to the parsers. Each pattern matches a whole, closed token, and has no flags.
 */
export interface Lexicon {
  readonly string: RegExp;
  readonly quotedName: RegExp;
  readonly lineComment: RegExp;
  readonly nestedComments: boolean;
  /** Whether a no-break space and its kin part words, as a plain space does. By default they are letters. */
  readonly readsUnicodeSpaces?: boolean;
  /** How a block comment starts that the engine runs as code. It is kept whole, as a string is. */
  readonly runnableComments?: readonly string[];
  /** What starts a string or a quoted name; where it matches and they do not, one was left open. */
  readonly opener: RegExp;
  /** `?`, `$1`, `:name` and so on. */
  readonly placeholder: RegExp;
}

export type TokenKind = "string" | "quotedName" | "comment" | "placeholder" | "spread" | "word" | "symbol";

export interface Token extends Span {
  readonly kind: TokenKind;
  readonly text: string;
  /** Runs to the end of the text without being closed. */
  readonly unclosed?: boolean;
}

const WORD = String.raw`[\w\u0080-\uffff][\w$\u0080-\uffff]*`;

interface Scanner {
  readonly kind: TokenKind | "opener";
  readonly pattern: RegExp;
}

const scanners = new WeakMap<Lexicon, readonly Scanner[]>();

function scannersOf(lexicon: Lexicon): readonly Scanner[] {
  let list = scanners.get(lexicon);
  if (!list) {
    const sources: [Scanner["kind"], string][] = [
      ["comment", lexicon.lineComment.source],
      ["string", lexicon.string.source],
      ["quotedName", lexicon.quotedName.source],
      ["opener", lexicon.opener.source],
      ["word", WORD],
      ["placeholder", lexicon.placeholder.source],
      ["spread", String.raw`\.\.\.[A-Za-z_$\u0080-\uffff][\w$\u0080-\uffff]*`],
      ["symbol", "::"],
    ];
    scanners.set(lexicon, (list = sources.map(([kind, source]) => ({ kind, pattern: new RegExp(source, "y") }))));
  }
  return list;
}

function endOfBlockComment(text: string, start: number, nested: boolean): number | undefined {
  const marks = nested ? /\/\*|\*\//g : /\*\//g;
  marks.lastIndex = start + 2;
  for (let depth = 1, mark = marks.exec(text); mark; mark = marks.exec(text)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (!depth) return marks.lastIndex;
  }
  return undefined;
}

/** With no `end`, the token was left open. */
function tokenOf(kind: TokenKind, text: string, start: number, end: number | undefined): Token {
  return { kind, start, end: end ?? text.length, text: text.slice(start, end), unclosed: end === undefined };
}

/** Most tokens are one of these, which no dialect takes for the start of a string, a comment or a placeholder. */
const PLAIN_WORD = /\w+(?=[ \n,.()]|$)/y;
const PLAIN_MARKS = ",()=;";

function tokenAt(text: string, start: number, lexicon: Lexicon): Token {
  PLAIN_WORD.lastIndex = start;
  if (PLAIN_WORD.test(text)) return tokenOf("word", text, start, PLAIN_WORD.lastIndex);
  if (PLAIN_MARKS.includes(text[start]!)) return tokenOf("symbol", text, start, start + 1);
  if (text.startsWith("/*", start)) {
    const runs = lexicon.runnableComments?.some((opener) => text.startsWith(opener, start));
    return tokenOf(runs ? "string" : "comment", text, start, endOfBlockComment(text, start, lexicon.nestedComments));
  }
  for (const { kind, pattern } of scannersOf(lexicon)) {
    pattern.lastIndex = start;
    if (!pattern.test(text)) continue;
    return kind === "opener"
      ? tokenOf("string", text, start, undefined)
      : tokenOf(kind, text, start, pattern.lastIndex);
  }
  return tokenOf("symbol", text, start, start + 1);
}

/** Every token but white space. */
export function lex(text: string, lexicon: Lexicon): Token[] {
  const tokens: Token[] = [];
  for (let position = 0; position < text.length;) {
    if (text.charCodeAt(position) <= 32 && text.charCodeAt(position) >= 9) {
      position++;
    } else {
      const token = tokenAt(text, position, lexicon);
      tokens.push(token);
      position = token.end;
    }
  }
  return tokens;
}

export function isWord(token: Token | undefined, ...words: string[]): boolean {
  return token?.kind === "word" && words.includes(token.text.toUpperCase());
}

export function codeTokens(text: string, lexicon: Lexicon): Token[] {
  return lex(text, lexicon).filter((token) => token.kind !== "comment");
}

/** A name without its quotes. */
export function nameOf({ kind, text }: Token): string {
  if (kind !== "quotedName" && kind !== "string") return text;
  const close = text.at(-1)!;
  return text.slice(1, -1).replaceAll(close + close, close);
}

function endsBody(tokens: readonly Token[]): boolean {
  return isWord(tokens.at(-1), "END") && (tokens.at(-2)?.text === ";" || isWord(tokens.at(-2), "BEGIN", "ATOMIC"));
}

/** Groups tokens into statements. Semicolons in the body of a trigger or a routine do not end it. */
export function splitStatements(tokens: readonly Token[]): Token[][] {
  const statements: Token[][] = [];
  let current: Token[] = [];
  let isRoutine = false;
  let inBody = false;
  let brackets = 0;
  for (const token of tokens) {
    if (token.kind === "comment") continue;
    if (token.text === ";" && (!inBody || endsBody(current)) && !(isRoutine && brackets > 0)) {
      if (current.length) statements.push(current);
      [current, isRoutine, inBody, brackets] = [[], false, false, 0];
      continue;
    }
    if (token.text === "(") brackets++;
    if (token.text === ")") brackets--;
    if (
      current.length < 8 &&
      !brackets &&
      isWord(current[0], "CREATE") &&
      isWord(token, "TRIGGER", "FUNCTION", "PROCEDURE", "RULE", "EVENT")
    ) {
      isRoutine ||= !current.some((earlier) => isWord(earlier, "TABLE", "VIEW", "INDEX"));
    }
    inBody ||= isRoutine && !brackets && isWord(token, "BEGIN");
    current.push(token);
  }
  return current.length ? [...statements, current] : statements;
}
