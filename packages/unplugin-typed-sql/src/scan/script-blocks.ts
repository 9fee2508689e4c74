import type { Span } from "../model/span.ts";

export interface Script {
  /** The file with all but its scripts blanked out, so that offsets stay the same. */
  readonly code: string;
  /** Where code can be added that all of the file's scripts see. */
  readonly top: number | undefined;
  readonly language: string;
}

interface Block extends Span {
  readonly attributes: string;
}

const SCRIPT =
  /<!--[^]*?-->|<(svelte:head|style|textarea)\b[^]*?<\/\1\s*>|(<script\b((?:"[^"]*"|'[^']*'|[^'">])*)>)([^]*?)<\/script\s*>/g;

function blocksOf(text: string, extension: string): Block[] {
  if (extension === "astro") {
    const match = /^(\s*---[^\S\r\n]*)(\r?\n[^]*?\n)---/.exec(text);
    return match
      ? [{ start: match[1]!.length, end: match[1]!.length + match[2]!.length, attributes: 'lang="ts"' }]
      : [];
  }
  return [...text.matchAll(SCRIPT)].flatMap(({ index, 2: opener, 3: attributes = "", 4: body = "" }) =>
    opener && !/\b(src\s*=|type\s*=\s*["']?(?!module|text\/(java|type)script)\w)/.test(attributes)
      ? { start: index + opener.length, end: index + opener.length + body.length, attributes }
      : [],
  );
}

/** The JavaScript in a source file, which for Vue, Svelte and Astro is only a part of it. */
export function scriptOf(path: string, text: string): Script {
  const extension = path.slice(path.lastIndexOf(".") + 1);
  if (!/^(vue|svelte|astro)$/.test(extension))
    return { code: text, top: undefined, language: extension.replace(/^[cm]/, "") };
  const blocks = blocksOf(text, extension);
  let code = "";
  for (const { start, end } of blocks)
    code += `${text
      .slice(code.length, start)
      .replace(/[^\r\n]/g, " ")
      .replace(/.$/, ";")}${text.slice(start, end)}`;
  const shared =
    blocks.find(({ attributes }) =>
      extension === "vue" ? !/\bsetup\b/.test(attributes) : /\bmodule\b/.test(attributes),
    ) ?? blocks[0];
  const language = blocks.map(({ attributes }) => /\blang\s*=\s*["']?(tsx?|jsx)/.exec(attributes)?.[1]).find(Boolean);
  return { code, top: shared?.start ?? 0, language: language ?? "ts" };
}
