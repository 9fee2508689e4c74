import { distance } from "fastest-levenshtein";
import type { Diagnostic, Location } from "../diagnostics/diagnostic.ts";
import { lineEndOf } from "../files/line-end.ts";
import { isWord, nameOf, type Token } from "../model/lex.ts";
import { LINT_CODES } from "../model/problem.ts";
import type { Edit, Span } from "../model/span.ts";
import { nesting, outermost } from "../model/token-groups.ts";
import { naming } from "../project/name-queries.ts";
import { isSqlFile } from "../scan/prefilter.ts";
import type { Snapshot } from "./edited-project.ts";
import { Speller } from "./spelling.ts";
import { openModule, type OpenTemplate, templateAt, textSpans, tokensOf } from "./templates.ts";

export interface QuickFix {
  readonly title: string;
  readonly edit: Edit;
  readonly diagnostic?: Diagnostic;
  readonly isPreferred?: boolean;
}

type Placed = Diagnostic & { readonly at: Location };

const ENDS_RESULTS = "FROM INTO WHERE GROUP HAVING ORDER LIMIT UNION INTERSECT EXCEPT".split(" ");

/** The word in a diagnostic's place that is most like `meant`. */
function misspeltWord({ file, start, end }: Location, meant: string): Span | undefined {
  const words = [...file.text.slice(start, end).matchAll(meant.includes("-") ? /[\w-]+/g : /[\p{L}\p{N}_$]+/gu)];
  const far = ([word]: RegExpExecArray): number => distance(word.toLowerCase(), meant.toLowerCase());
  const [best] = words.toSorted((a, b) => far(a) - far(b));
  return best && { start: start + best.index, end: start + best.index + best[0].length };
}

function respellings({ code, hint = "", at }: Placed, template: OpenTemplate): Edit[] {
  const speller = new Speller(template.database, at.file.path);
  const { start, end } = at;
  if (code === "ambiguous-column" && hint.startsWith("write "))
    return hint
      .slice("write ".length)
      .split(" or ")
      .map((name) => ({ start, end, text: speller.name(...name.split(".")) }));
  const [, quote, meant] = /^did you mean (["']?)([^]+?)\1\?(?: Otherwise|$)/.exec(hint) ?? [];
  if (meant === undefined) return [];
  const tokens = tokensOf(template).filter((token) => token.start >= start && token.start < end);
  if (quote === "'")
    return [
      {
        start,
        end,
        text: speller.literal(tokens[0]?.kind === "word" && /^\d/.test(tokens[0].text) ? Number(meant) : meant),
      },
    ];
  const name = tokens.find((token, index) => token.kind !== "symbol" && tokens[index + 1]?.text !== ".");
  const isWrittenOut = !!name && textSpans(template.site).some((span) => span.start <= start && start < span.end);
  if ((code === "unknown-column" || code === "unknown-table") && isWrittenOut) {
    const isQualified = meant.includes(".") && name !== tokens[0];
    return [
      isQualified
        ? { start, end: name.end, text: speller.name(...meant.split(".")) }
        : { start: name.start, end: name.end, text: speller.name(meant) },
    ];
  }
  // In a hole, the name is a string of JavaScript's, which may be written elsewhere.
  const word = misspeltWord(at, meant);
  const isNear =
    word &&
    distance(at.file.text.slice(word.start, word.end).toLowerCase(), meant.toLowerCase()) <= meant.length / 2 + 1;
  return isNear ? [{ ...word, text: meant }] : [];
}

/** The tokens of the result column that starts at `start`, with its alias. */
function resultColumn(template: OpenTemplate, start: number): Token[] {
  const tokens = tokensOf(template).filter((token) => token.start >= start && token.kind !== "comment");
  const [end] = outermost(
    tokens,
    (token, index) =>
      token.text === "," ||
      token.text === ";" ||
      nesting(token) < 0 ||
      (isWord(token, ...ENDS_RESULTS) && !isWord(tokens[index - 1], "DISTINCT")),
  );
  return tokens.slice(0, end);
}

function aliasing({ code, at }: Placed, template: OpenTemplate): { name: string; edit: Edit } | undefined {
  if (code !== "unnamed-column" && code !== "duplicate-column") return undefined;
  const tokens = resultColumn(template, at.start);
  const last = tokens.at(-1);
  if (!last || last.text === "*" || at.start < textSpans(template.site)[0]!.start) return undefined;
  const isName = (token: Token): boolean =>
    token.kind === "quotedName" || (token.kind === "word" && !/^\d/.test(token.text));
  const hasAlias = code === "duplicate-column" && last.start >= at.end && isName(last);
  const words = (hasAlias ? [last] : tokens).filter(
    (token) =>
      isName(token) &&
      !isWord(
        token,
        "CASE",
        "WHEN",
        "THEN",
        "ELSE",
        "END",
        "AS",
        "AND",
        "OR",
        "IS",
        "NULL",
        "CAST",
        "SELECT",
        "DISTINCT",
        "NOT",
      ),
  );
  // `max(b.price)` gives max_price, and a second `a.id` gives a_id.
  const telling =
    code === "duplicate-column" ? words : words.filter((token) => tokens[tokens.indexOf(token) + 1]?.text !== ".");
  const stem =
    telling
      .slice(0, 2)
      .map(nameOf)
      .join(" ")
      .match(/[\p{L}\p{N}]+/gu)
      ?.join("_")
      .toLowerCase() ?? "value";
  const all = tokensOf(template);
  const taken = new Set(
    all.flatMap((token, index) => (all[index + 1]?.text === "(" ? [] : nameOf(token).toLowerCase())),
  );
  let name = stem;
  for (let count = 2; taken.has(name); count++) name = `${stem}_${count}`;
  const text = new Speller(template.database, at.file.path).name(name);
  return {
    name,
    edit: hasAlias
      ? { start: last.start, end: last.end, text }
      : { start: last.end, end: last.end, text: ` AS ${text}` },
  };
}

function silencing(code: string, { site }: OpenTemplate): Edit {
  const { start } = textSpans(site)[0]!;
  const { path, text } = site.module;
  const [space] = /^\s*/.exec(text.slice(start))!;
  const newline = lineEndOf(text);
  const isOnOwnLine = space.includes("\n") || isSqlFile(path);
  const comment = isOnOwnLine
    ? `-- typed-sql-ignore ${code}${newline}${space.slice(space.lastIndexOf("\n") + 1)}`
    : `/* typed-sql-ignore ${code} */ `;
  return { start: start + space.length, end: start + space.length, text: comment };
}

function fixesFor(diagnostic: Placed, template: OpenTemplate): QuickFix[] {
  const { code } = diagnostic;
  const edits = respellings(diagnostic, template);
  const alias = aliasing(diagnostic, template);
  const canSilence = (LINT_CODES as readonly string[]).includes(code) && code !== "unreachable-types";
  return [
    ...edits.map((edit) => ({ title: `Change to ${edit.text}`, edit, isPreferred: edits.length === 1 })),
    ...(alias ? [{ title: `Add the alias ${alias.name}`, edit: alias.edit, isPreferred: true }] : []),
    ...(canSilence
      ? [{ title: `Silence ${code} in this ${template.site.kind}`, edit: silencing(code, template) }]
      : []),
  ].map((fix) => ({ ...fix, diagnostic }));
}

export async function quickFixes(snapshot: Snapshot, path: string, { start, end }: Span): Promise<QuickFix[]> {
  const open = await openModule(snapshot, path);
  if (!open) return [];
  const { report } = snapshot;
  const here = report.diagnostics.filter(
    (each): each is Placed => each.at?.file.path === path && each.at.start <= end && start <= each.at.end,
  );
  // A query that is awaited or dropped is marked from before its tag.
  const templateOf = ({ at }: Placed): OpenTemplate | undefined =>
    templateAt(open, at.start) ?? templateAt(open, at.end - 1);
  const fixes = here.flatMap((diagnostic) => {
    const template = templateOf(diagnostic);
    return template ? fixesFor(diagnostic, template) : [];
  });
  const diagnostic = here.find(({ code }) => code === "unchecked-value");
  const site = (diagnostic ? templateOf(diagnostic) : (templateAt(open, start) ?? templateAt(open, end)))?.site;
  if (!site || site.name || isSqlFile(path)) return fixes;
  const { name, edit } = naming(site, new Set(report.names));
  const named = { title: `Name this ${site.kind} "${name}"`, edit, diagnostic, isPreferred: !!diagnostic };
  return diagnostic ? [named, ...fixes] : [...fixes, named];
}
