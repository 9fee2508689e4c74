// Edits JSON that may have comments.
import { lineEndOf } from "../files/line-end.ts";
import { onDemand } from "../files/own-package.ts";
import { insertFirst } from "./insert.ts";

const jsonc = onDemand<typeof import("jsonc-parser")>("jsonc-parser");

/** The object that a text holds, or nothing where it is not valid. */
export function parseObject<T>(text: string): T | undefined {
  const errors: import("jsonc-parser").ParseError[] = [];
  const value: unknown = jsonc().parse(text.replace(/^\uFEFF/, ""), errors, { allowTrailingComma: true });
  return errors.length || !value || typeof value !== "object" || Array.isArray(value) ? undefined : (value as T);
}

/** Sets a member. A new one goes last, or with `sorted` in the order of the names. */
export function setMember(text: string, path: readonly string[], value: unknown, sorted = false): string {
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
  const edits = jsonc().modify(text, [...path], value, {
    formattingOptions: { insertSpaces: indent[0] === " ", tabSize: indent.length, eol: lineEndOf(text) },
    getInsertionIndex: (names) => {
      const next = sorted ? names.findIndex((name) => name > path.at(-1)!) : -1;
      return next < 0 ? names.length : next;
    },
  });
  return jsonc().applyEdits(text, edits);
}

/** Adds a string to a list at the top of the file, which is made if there is none. */
export function addToList(text: string, key: string, item: string): string | undefined {
  const { findNodeAtLocation, parseTree } = jsonc();
  const tree = parseTree(text, [], { allowTrailingComma: true });
  if (tree?.type !== "object") return undefined;
  const list = findNodeAtLocation(tree, [key]);
  const quoted = JSON.stringify(item);
  if (!list) return insertFirst(text, tree.offset, !tree.children!.length, `"${key}": [${quoted}]`);
  return list.type === "array" ? insertFirst(text, list.offset, !list.children!.length, quoted) : undefined;
}
