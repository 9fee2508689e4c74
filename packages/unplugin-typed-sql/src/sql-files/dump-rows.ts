// A dump is mostly rows, and no row changes a type. A large file is scanned a piece at a time, and its rows are never held.
import { closeSync, openSync, readSync } from "node:fs";
import { basename } from "node:path";
import { refuse } from "../diagnostics/diagnostic.ts";
import { lineEndOf } from "../files/line-end.ts";
import { Progress } from "../files/progress.ts";
import type { Lexicon } from "../model/lex.ts";
import type { Span } from "../model/span.ts";

const MB = 2 ** 20;
/** The rows of a smaller file are read, and so checked. */
export const LARGE_FILE: number = MB;
const MAX_FILE = 2048 * MB;
const MAX_KEPT = 256 * MB;
const PIECE = MB / 8;
/** More than the start of any statement, up to its VALUES. */
const MARGIN = 16_384;

const ROWS = /(?:INSERT|REPLACE)\s(?![^;(]*\bsqlite_(?:master|schema)\b)[^;']*?\bVALUES\s*\(/iy;
const COPY = /COPY\s[^;]*?\sFROM\s+stdin\b[^\n]*/iy;
const END_OF_COPY = /\n\\\.(?=\r?\n|$)/g;
const END_OF_LINE = /[ \t]*(?:\r?\n|$)/y;

function tooLarge(path: string, what: string, limit: number): never {
  return refuse({
    code: "schema",
    message: `${basename(path)} ${what} more than ${limit / MB} MB, which is the limit for a schema file`,
    hint: "dump the schema without its rows, or run typed-sql pull",
  });
}

/** A window that moves over a file. It has a character for each byte, or for each two in UTF-16. */
class Scanner {
  text = "";
  at = 0;
  /** The characters before the window. */
  private passed = 0;
  private isAtEnd = false;
  private readonly read: (from: number, length: number) => string;

  constructor(read: Scanner["read"]) {
    this.read = read;
  }

  get position(): number {
    return this.passed + this.at;
  }

  private advance(): void {
    const rest = this.text.slice(this.at);
    // The window doubles while one token fills it.
    const more = this.read(this.position + rest.length, Math.max(PIECE, rest.length));
    [this.passed, this.text, this.at, this.isAtEnd] = [this.position, rest + more, 0, !more];
  }

  /** The next match, which is never one that the window's end cut short. Its group `open` marks an unclosed token. */
  next(pattern: RegExp): RegExpExecArray | undefined {
    for (;;) {
      if (!this.isAtEnd && this.text.length - this.at < MARGIN) this.advance();
      pattern.lastIndex = this.at;
      const match = pattern.exec(this.text);
      const isCut = match
        ? pattern.lastIndex + 2 > this.text.length || match.groups?.open !== undefined
        : !pattern.sticky;
      if (!isCut || this.isAtEnd) {
        if (match) this.at = pattern.lastIndex;
        return match ?? undefined;
      }
      this.at = match?.index ?? Math.max(this.at, this.text.length - 8);
      this.advance();
    }
  }
}

/** The stretches that hold rows: whole lines of `INSERT … VALUES (…);`, and the data of `COPY … FROM stdin`. */
function findRows(scanner: Scanner, { string, quotedName, lineComment, opener }: Lexicon): Span[] {
  const comment = String.raw`${lineComment.source}|/\*[^]*?\*/`;
  // Shells' commands have a line to themselves.
  const between = new RegExp(String.raw`\s+|${comment}|(?:[.\\]|DELIMITER\s).*|(?<open>/\*)`, "iy");
  // The string comes first for its group's sake. The words show that a statement has more than rows in it.
  const mark = new RegExp(
    String.raw`${string.source}|${quotedName.source}|${comment}|(?<open>${opener.source}|/\*)|;|\b(?:CREATE|ALTER|DROP|RETURNING)\b`,
    "gi",
  );
  const spans: { start: number; end: number }[] = [];
  let followsRows = false;
  for (;;) {
    for (let skipped = scanner.next(between); skipped; skipped = scanner.next(between))
      followsRows &&= !skipped[0].trim();
    const start = scanner.position;
    if (scanner.next(COPY)) {
      const from = scanner.position;
      if (!scanner.next(END_OF_COPY)) return spans;
      spans.push({ start: from, end: scanner.position - 2 });
      followsRows = false;
      continue;
    }
    ROWS.lastIndex = scanner.at;
    let isRows = ROWS.test(scanner.text);
    for (let found = scanner.next(mark); found?.[0] !== ";"; found = scanner.next(mark)) {
      if (!found || found.groups!.open !== undefined) return spans;
      if (found[0].length < 10 && /^[a-z]+$/i.test(found[0])) isRows = false;
    }
    // What follows on the same line would lose its column.
    isRows &&= !!scanner.next(END_OF_LINE);
    if (isRows && followsRows) spans.at(-1)!.end = scanner.position;
    else if (isRows) spans.push({ start, end: scanner.position });
    followsRows = isRows;
  }
}

export function checkSize(path: string, size: number): void {
  if (size > MAX_FILE) tooLarge(path, "has", MAX_FILE);
}

/** A file's bytes, with only the line ends left of its rows, so that what remains keeps its line and column. */
export function withoutRows(path: string, size: number, lexicon: Lexicon): Buffer {
  const file = openSync(path, "r");
  const progress = new Progress(`reading ${basename(path)}`);
  const bytes = (from: number, length: number): Buffer => {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.subarray(0, readSync(file, buffer, 0, length, from));
  };
  try {
    const [encoding, width] = /^(fffe|..00)/.test(bytes(0, 2).toString("hex"))
      ? (["utf16le", 2] as const)
      : (["latin1", 1] as const);
    const text = (from: number, length: number): string => bytes(from * width, length * width).toString(encoding);
    const scanner = new Scanner((from, length) => {
      if (length * width > MAX_KEPT / 2) tooLarge(path, "has a string or comment of", MAX_KEPT / 2);
      progress.show((from * width) / size);
      return text(from, length);
    });
    const spans = findRows(scanner, lexicon);
    if (spans.reduce((kept, { start, end }) => kept - (end - start) * width, size) > MAX_KEPT)
      tooLarge(path, "has, apart from its rows,", MAX_KEPT);
    const lineEnd = lineEndOf(text(0, PIECE));
    const parts: Buffer[] = [];
    let kept = 0;
    for (const { start, end } of spans) {
      let lines = 0;
      for (let from = start; from < end; from += PIECE) {
        const piece = text(from, Math.min(PIECE, end - from));
        for (let at = piece.indexOf("\n"); at >= 0; at = piece.indexOf("\n", at + 1)) lines++;
      }
      parts.push(bytes(kept, start * width - kept), Buffer.from(lineEnd.repeat(lines), encoding));
      kept = end * width;
    }
    return Buffer.concat([...parts, bytes(kept, size - kept)]);
  } finally {
    progress.end();
    closeSync(file);
  }
}
