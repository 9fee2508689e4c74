// Adds text to a user's file, in that file's own layout.
import { lineEndOf } from "../files/line-end.ts";

export function insertAt(text: string, offset: number, added: string): string {
  return text.slice(0, offset) + added + text.slice(offset);
}

/** Puts an item first in the array or object, of JavaScript or JSON, that opens at `open`. */
export function insertFirst(text: string, open: number, isEmpty: boolean, item: string): string {
  const rest = text.slice(open + 1);
  // A comment that shares the bracket's line stays there.
  const [, onSameLine, indent] = /^([ \t]*(?:\/\/.*)?)(?:\r?\n)+([ \t]*)/.exec(rest) ?? [];
  const padding = text[open] === "{" ? " " : "";
  if (isEmpty && indent === undefined) return insertAt(text, open + 1, padding + item + padding);
  const comma = isEmpty ? "" : ",";
  if (indent !== undefined)
    return insertAt(text, open + 1 + onSameLine!.length, `${lineEndOf(text)}${indent}${item}${comma}`);
  return insertAt(text, open + 1, rest.startsWith(" ") ? ` ${item},` : `${item}, `);
}
