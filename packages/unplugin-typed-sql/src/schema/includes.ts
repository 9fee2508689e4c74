import { resolve } from "node:path";
import { refuse, type SourceText } from "../diagnostics/diagnostic.ts";
import { folderOf, normalize } from "../project/paths.ts";
import { statOf } from "./folder.ts";
import { blank } from "./markers.ts";

/** A line with sqlite3's `.read` or psql's `\i`, or else a comment or a string, in which there is none. */
const INCLUDE =
  /^[ \t]*(?:\.read|\\ir?|\\include(?:_relative)?)[ \t]+(["']?)(.+?)\1;?[ \t]*$|^[.\\].*|--.*|\/\*[^]*?\*\/|'[^']*'/gm;

/** A script in pieces, with the files that it includes between them. Each piece keeps the offsets of its file. */
export function withIncludes(
  file: SourceText,
  base: string,
  read: (path: string) => SourceText,
  within: readonly string[] = [file.path],
): SourceText[] {
  const { path, text } = file;
  if (!/^[ \t]*(\.read|\\i)/m.test(text)) return [file];
  const pieces: SourceText[] = [];
  let from = 0;
  const piece = (to?: number): SourceText => ({ path, text: blank(text.slice(0, from)) + text.slice(from, to) });
  for (const { 0: line, 2: name, index } of text.matchAll(INCLUDE)) {
    if (name === undefined) continue;
    // Most of these commands start from the folder in which the shell runs, which could be either.
    const target = [folderOf(path), base]
      .map((folder) => normalize(resolve(folder, name)))
      .find((candidate) => statOf(candidate)?.isFile());
    if (!target || within.includes(target))
      refuse({
        code: "schema",
        message: target ? `${name} includes itself` : `the included file ${name} does not exist`,
        hint: target ? "remove this line" : "give its path from this file's folder, or from the project's",
        at: { file, start: index, end: index + line.length },
      });
    pieces.push(piece(index), ...withIncludes(read(target), base, read, [...within, target]));
    from = index + line.length;
  }
  return [...pieces, piece()];
}
