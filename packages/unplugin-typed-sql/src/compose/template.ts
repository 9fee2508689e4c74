import type * as t from "@babel/types";
import { type Diagnostic, type Location, refuse, type SourceText } from "../diagnostics/diagnostic.ts";
import { isWord, lex, type Lexicon, splitStatements, type Token } from "../model/lex.ts";
import { type Directive, readDirective } from "./directives.ts";

/** `list` says that it stands after IN, with or without its own brackets. */
interface ValueSegment {
  readonly at: Location;
  readonly list?: "bracketed" | "bare";
}

export type Segment =
  | { readonly kind: "text"; readonly text: string; locate(start: number, end: number): Location }
  | (ValueSegment & { readonly kind: "hole"; readonly index: number })
  /** `key` is unset for a plain `?`, which takes the next position. */
  | (ValueSegment & { readonly kind: "open"; readonly key: string | number | undefined })
  | { readonly kind: "spread"; readonly name: string; readonly at: Location }
  /** Between two statements; `at` is the start of the second. */
  | { readonly kind: "break"; readonly at: Location };

/** A template's text, cut at everything that is not plain SQL. Text comes first and last, and between any two others. */
export interface Template {
  readonly segments: readonly Segment[];
  readonly directives: readonly Directive[];
  readonly problems: readonly Diagnostic[];
}

const HOLE = "\0";
const ESCAPE = /\r\n|\\(?:u\{[\da-f]+\}|u[\da-f]{4}|x[\da-f]{2}|\r\n|[^])/gi;

/** The source offset of a character of a quasi's value, which escapes and CRLF make shorter than its source. */
function sourceOffset(file: SourceText, quasi: t.TemplateElement, offset: number): number {
  if (quasi.value.cooked?.length === quasi.end! - quasi.start!) return quasi.start! + offset;
  let shift = 0;
  for (const { 0: escape, index } of file.text.slice(quasi.start!, quasi.end!).matchAll(ESCAPE)) {
    if (index - shift >= offset) break;
    const length = /^\\[\r\n\u2028\u2029]/.test(escape) ? 0 : /^\\u\{0*[1-9a-f][\da-f]{4}/i.test(escape) ? 2 : 1;
    shift += escape.length - length;
  }
  return quasi.start! + offset + shift;
}

function listContext(code: readonly Token[], index: number): ValueSegment["list"] {
  if (isWord(code[index - 1], "IN") && !insidePosition(code, index - 1)) return "bare";
  return code[index - 1]?.text === "(" &&
    code[index + 1]?.text === ")" &&
    isWord(code[index - 2], "IN") &&
    !insidePosition(code, index - 2)
    ? "bracketed"
    : undefined;
}

/** `position(a IN b)` searches text, and takes no list. */
function insidePosition(code: readonly Token[], index: number): boolean {
  for (let depth = 0, at = index; at > 0; at--) {
    depth += code[at]!.text === ")" ? 1 : code[at]!.text === "(" ? -1 : 0;
    if (depth < 0) return isWord(code[at - 1], "POSITION");
  }
  return false;
}

function openKey({ text }: Token): string | number | undefined {
  return text === "?" ? undefined : /^[?$]\d+$/.test(text) ? Number(text.slice(1)) - 1 : text.slice(1);
}

export function readTemplate(
  literal: t.TemplateLiteral,
  file: SourceText,
  lexicon: Lexicon,
  isQuery: boolean,
): Template {
  const starts: number[] = [];
  let text = "";
  for (const [index, quasi] of literal.quasis.entries()) {
    const at = { file, start: quasi.start!, end: quasi.end! };
    if (quasi.value.cooked == null)
      refuse({
        code: "invalid-template",
        message: "this template has a backslash that is no JavaScript escape",
        at,
        hint: "write \\\\ for a backslash",
      });
    if (quasi.value.cooked.includes(HOLE))
      refuse({
        code: "invalid-template",
        message: "SQL text cannot hold a NUL character",
        at,
        hint: "pass it as a value",
      });
    if (index) text += HOLE;
    starts.push(text.length);
    text += quasi.value.cooked;
  }
  const quasiAt = (offset: number): number => starts.findLastIndex((start) => start <= offset);
  const toSource = (offset: number): number =>
    sourceOffset(file, literal.quasis[quasiAt(offset)]!, offset - starts[quasiAt(offset)]!);
  const locate = (start: number, end: number): Location => ({ file, start: toSource(start), end: toSource(end) });

  const tokens = lex(text, lexicon);
  const code = tokens.filter((token) => token.kind !== "comment");
  const { directives, problems } = inspect(tokens, locate);

  const segments: Segment[] = [];
  let position = isQuery ? (tokens[0]?.start ?? 0) : 0;
  const cut = (end: number, resume: number, suffix = ""): void => {
    const from = position;
    const piece = text.slice(from, end);
    // A hole in a string or a comment, where that was let pass, gives no text.
    segments.push({
      kind: "text",
      text: piece.replaceAll(HOLE, "") + suffix,
      locate: (a, b) => locate(from + Math.min(a, piece.length), from + Math.min(b, piece.length)),
    });
    position = resume;
  };
  const statements = splitStatements(code);
  // What follows a semicolon starts a statement, even where the fragment before it began none.
  const seconds = new Map<Token, number>(
    statements.flatMap(([first], index) =>
      index || (!isQuery && first !== code[0]) ? [[first!, statements[index - 1]?.at(-1)?.end ?? 0]] : [],
    ),
  );
  for (let index = 0; index < code.length; index++) {
    const token = code[index]!;
    const previousEnd = seconds.get(token);
    if (previousEnd !== undefined) {
      cut(previousEnd, token.start);
      segments.push({ kind: "break", at: locate(token.start, token.end) });
    }
    if (token.text !== HOLE && token.kind !== "placeholder" && token.kind !== "spread") continue;
    cut(token.start, token.end);
    const at = locate(token.start, token.end);
    if (token.kind === "spread") segments.push({ kind: "spread", name: token.text.slice(3), at });
    else if (token.kind === "placeholder")
      segments.push({ kind: "open", key: openKey(token), at, list: listContext(code, index) });
    else segments.push({ kind: "hole", index: quasiAt(token.start), at, list: listContext(code, index) });
  }
  const last = tokens.at(-1);
  if (isQuery || code.at(-1)?.text === ";") cut(statements.at(-1)?.at(-1)?.end ?? position, text.length);
  else
    cut(
      text.length,
      text.length,
      last?.kind === "comment" && last.end === text.length && !last.text.startsWith("/*") ? "\n" : "",
    );
  return { segments, directives, problems };
}

function inspect(
  tokens: readonly Token[],
  locate: (start: number, end: number) => Location,
): Pick<Template, "directives" | "problems"> {
  const directives: Directive[] = [];
  const problems: Diagnostic[] = [];
  for (const token of tokens) {
    if (token.kind !== "string" && token.kind !== "quotedName" && token.kind !== "comment") continue;
    const what = token.kind === "comment" ? "comment" : token.kind === "string" ? "string" : "quoted name";
    if (token.unclosed) {
      refuse({
        code: "syntax",
        message: `this ${token.kind === "comment" ? what : "quote"} is never closed`,
        at: locate(token.start, token.start + 1),
        hint: "close it in the same template",
      });
    }
    const directive = token.kind === "comment" ? readDirective(token.text, locate(token.start, token.end)) : undefined;
    if (directive) directives.push(directive);
    for (const { index } of token.text.matchAll(new RegExp(HOLE, "g"))) {
      const hint = {
        comment: "remove the hole",
        string: "move it out of the quotes, and join text with SQL: '%' || ${text} || '%'",
        "quoted name": 'use ${sql.id(name, ["a", "b"])} with no quotes',
      }[what];
      problems.push({
        code: "hole-in-text",
        message: `this hole is inside a ${what}, where its value would not be used`,
        at: locate(token.start + index, token.start + index + 1),
        hint,
      });
    }
  }
  return { directives, problems };
}
