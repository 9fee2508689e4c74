import { readFileSync } from "node:fs";
import { join } from "node:path";
import { REPO } from "./project.ts";

export const readPage = (page: string) => readFileSync(join(REPO, page), "utf8");

/** The fenced blocks of a page. A word after a fence's language is the name of a file. */
export function blocksOf(text: string) {
  return Array.from(text.matchAll(/^```(\w+)(?: (\S+))?\n([^]*?)^```$/gm), ([, language, file, code]) => ({
    language,
    file,
    code,
  }));
}

export const withoutBlocks = (text: string) => text.replace(/^```[^]*?^```$/gm, "");
