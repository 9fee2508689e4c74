import type { SourceText } from "../diagnostics/diagnostic.ts";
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
  /** The framework makes a module of its own from it. */
  readonly separate?: boolean;
}

export const COMPONENT_FILE = /\.(vue|svelte|astro)$/;

const SCRIPT =
  /<!--[^]*?-->|<(svelte:head|style|textarea)(?=[\s>])[^]*?<\/\1\s*>|(<script(?=[\s>])((?:"[^"]*"|'[^']*'|[^'">])*)(?<!\/)>)([^]*?)<\/script\s*>/g;
const FRONTMATTER = /^(\s*---[^\S\r\n]*)(\r?\n(?:[^]*?\n)??)---/;

function scriptTags(text: string, from: number): Block[] {
  return [...text.slice(from).matchAll(SCRIPT)].flatMap(({ index, 2: opener, 3: attributes = "", 4: body = "" }) =>
    opener && !/(^|\s)(src\s*=|type\s*=\s*["']?(?!module|text\/(java|type)script)\w)/.test(attributes)
      ? { start: from + index + opener.length, end: from + index + opener.length + body.length, attributes }
      : [],
  );
}

function blocksOf(path: string, text: string): Block[] {
  if (!path.endsWith(".astro")) return scriptTags(text, 0);
  const [whole = "", opener = "", body] = FRONTMATTER.exec(text) ?? [];
  // Astro bundles only the scripts that have no attributes.
  const scripts = scriptTags(text, whole.length).filter(({ attributes }) => !attributes.trim());
  return [
    ...(body ? [{ start: opener.length, end: opener.length + body.length, attributes: "" }] : []),
    ...scripts.map((block) => ({ ...block, separate: true })),
  ];
}

/** Whether an offset is in a script that reaches the bundler apart from its component, and is compiled then. */
export function isInSeparateScript({ path, text }: SourceText, offset: number): boolean {
  return (
    path.endsWith(".astro") &&
    blocksOf(path, text).some(({ start, end, separate }) => separate && start <= offset && offset < end)
  );
}

/** The JavaScript in a source file, which for Vue, Svelte and Astro is only a part of it. */
export function scriptOf(path: string, text: string): Script {
  const extension = path.slice(path.lastIndexOf(".") + 1);
  if (!COMPONENT_FILE.test(path)) return { code: text, top: undefined, language: extension.replace(/^[cm]/, "") };
  const blocks = blocksOf(path, text);
  let code = "";
  for (const { start, end, separate } of blocks) {
    const gap = text.slice(code.length, start).replace(/[^\r\n]/g, " ");
    // A script may end in a line comment, so what closes it comes after a line end.
    code += separate
      ? `${gap.slice(0, -2)};{${text.slice(start, end)}\n}`
      : `${gap.slice(0, -2)}\n;${text.slice(start, end)}`;
  }
  const shared =
    blocks.find(({ attributes }) =>
      extension === "vue" ? !/\bsetup\b/.test(attributes) : /\bmodule\b/.test(attributes),
    ) ?? blocks[0];
  const language = blocks.map(({ attributes }) => /\blang\s*=\s*["']?(tsx?|jsx)/.exec(attributes)?.[1]).find(Boolean);
  return { code, top: shared?.start ?? 0, language: language ?? "ts" };
}
