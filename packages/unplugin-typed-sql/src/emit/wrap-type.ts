// Types are put together on one line. This breaks them into lines, much as a formatter would.
export const WIDTH = 120;

export const STRING_LITERAL = /"(?:[^"\\]|\\.)*"/;

const TOKEN = new RegExp(`${STRING_LITERAL.source}|=>|[{(<[})>\\]]`, "g");

/** The same text with blanks for all that is inside strings and brackets, so that its top level can be searched. */
export function outline(type: string): string {
  let result = "";
  let depth = 0;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(type); match; match = TOKEN.exec(type)) {
    const { 0: token, index } = match;
    if (token === "=>") continue;
    if (token[0] === '"') {
      if (!depth) result += type.slice(result.length, index) + "_".repeat(token.length);
    } else if ("{(<[".includes(token)) {
      if (!depth++) result += type.slice(result.length, index + 1);
    } else if (!--depth) {
      result = result.padEnd(index, "_") + token;
    }
  }
  return result + type.slice(result.length);
}

/** Splits a type where `separator` stands outside all strings and brackets. A pattern must match one character. */
export function splitType(type: string, separator: string | RegExp): string[] {
  let start = 0;
  return outline(type)
    .split(separator)
    .map(({ length }) => {
      const part = type.slice(start, start + length);
      start += length + (typeof separator === "string" ? separator.length : 1);
      return part;
    });
}

/** The brackets that may be broken, which those of `Row["id"]`, `string[]` and `import("…")` may not. */
const BRACKETS = /\{_+\}|<_+>|(?<!import)\(_+\)|(?<![^ ])\[_+\]/g;

/** A name and its colon, as before a member or a parameter. */
const LABEL = /^(readonly |\.\.\.)?[^ :]+\??: /;

/** One item to a line. Brackets that hold only other brackets share their lines, as in `Fragment<readonly [`. */
function broken(before: string, group: string, after: string, indent: string): string {
  const [open, inside, close] = [group[0]!, group.slice(1, -1).trim(), group.at(-1)!];
  const items = splitType(inside, open === "{" ? "; " : ", ");
  const hugs = open === "<" && /^(readonly )?[{[]_+[}\]]$/.test(outline(inside));
  if (hugs) return wrapType(before + open, inside, close + after, indent, true);
  // Type arguments, and a type in round brackets, take no comma at their end.
  const takesLast = open === "{" || open === "[" || after.startsWith(" =>");
  const lines = items.map((item, index) => {
    const end = index < items.length - 1 || takesLast ? (open === "{" ? ";" : ",") : "";
    const label = item.slice(0, LABEL.exec(outline(item))?.[0].length ?? 0);
    return wrapType(`${indent}  ${label}`, item.slice(label.length), end, `${indent}  `);
  });
  return `${before}${open}\n${lines.join("\n")}\n${indent}${close}${after}`;
}

/** Each member on a line of its own, below the text before them. */
function listed(before: string, members: readonly string[], after: string, indent: string): string {
  const inner = before.trim() ? `${indent}  ` : indent;
  const lines = members.map((member, index) =>
    wrapType(inner + member.slice(0, 2), member.slice(2), index === members.length - 1 ? after : "", `${inner}  `),
  );
  return [...(before.trim() ? [before.trimEnd()] : []), ...lines].join("\n");
}

/**
 * `before + type + after`, in lines that fit. `before` starts the first line, whose indentation is `indent`.
 * With `force`, an object has a line for each member although it would fit on one.
 */
export function wrapType(before: string, type: string, after: string, indent = "", force = false): string {
  if (!force && before.length + type.length + after.length <= WIDTH) return before + type + after;
  const shape = outline(type);
  if (shape.includes(" ? ")) {
    const [test, ...branches] = splitType(type, / (?=[?:] )/g);
    return listed(wrapType(before, test!, "", indent), branches, after, indent);
  }
  if (shape.includes(" | "))
    return listed(
      before,
      splitType(type, " | ").map((member) => `| ${member}`),
      after,
      indent,
    );

  // Brackets are broken if they do not fit together with the text up to the next place for a break.
  const groups = [...shape.matchAll(BRACKETS)];
  const position = groups.findIndex((_, index) => {
    const next = groups[index + 1];
    return force || before.length + (next ? next.index + 1 : type.length + after.length) > WIDTH;
  });
  if (position < 0) return before + type + after;
  const { index: start, 0: group } = groups[position]!;
  const end = start + group.length;
  const rest = type.slice(end);
  const lines = broken(before + type.slice(0, start), type.slice(start, end), rest + after, indent);
  // What follows the brackets may need breaking too.
  const lastLine = lines.lastIndexOf("\n") + 1;
  const closing = lines.slice(lastLine, lines.length - rest.length - after.length);
  return lines.slice(0, lastLine) + wrapType(closing, rest, after, indent);
}
