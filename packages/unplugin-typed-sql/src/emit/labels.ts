// The names of parameters and of tuples' items, which editors and the messages of `tsc` show.
import type * as t from "@babel/types";
import { literalOf } from "../compose/composer.ts";
import { forEachChild, isCall, isMember, propertyName, unwrap } from "../scan/syntax.ts";
import type { Site } from "../trace/abstract-value.ts";

const RESERVED = new Set(
  "arguments await break case catch class const continue debugger default delete do else enum eval export extends false finally for function if implements import in instanceof interface let new null package private protected public return static strings super switch this throw true try typeof var void while with yield".split(
    " ",
  ),
);

/** The nearest identifier to a name, if there is one. */
function identifierFor(name: string | undefined): string | undefined {
  const joined =
    name === undefined || /^[A-Za-z_$][\w$]*$/.test(name)
      ? name
      : name.replace(/^[^A-Za-z_$]+/, "").replace(/[^\w$]+(.?)/g, (_, next: string) => next.toUpperCase());
  return joined && (RESERVED.has(joined) ? `${joined}_` : joined);
}

/** Distinct identifiers for these names. */
export function labelsFor(wanted: readonly (string | undefined)[], fallback: string): string[] {
  const taken = new Set<string>();
  return wanted.map((name) => {
    const stem = identifierFor(name) || fallback;
    let label = stem;
    for (let count = 2; taken.has(label); count++) label = `${stem}${count}`;
    taken.add(label);
    return label;
  });
}

/** Labels tell a reader which value is which, but make no difference to TypeScript. */
export function withoutLabels(type: string): string {
  return type.replace(/(?<=\[|, )[\w$]+: /g, "");
}

/** Calls that only convert their argument or pick from it, and so say less than it does. */
const CONVERTS = /^(match|id|values|set|rows|join|String|Number|BigInt|Boolean|Date|stringify|parseInt|parseFloat)$/;

/** What to call a hole: its variable or member, the function that makes it, or the first of these inside it. */
function nameOf(expression: t.Node | null | undefined): string | undefined {
  const node = expression && unwrap(expression);
  if (!node) return undefined;
  if (node.type === "Identifier") return node.name === "undefined" ? undefined : node.name;
  if (isMember(node)) return identifierFor(propertyName(node)) || nameOf(node.object);
  if (isCall(node) || node.type === "NewExpression") {
    const name = nameOf(node.callee);
    if (name === "and" || name === "or") return "conditions";
    if (CONVERTS.test(name ?? "")) return nameOf(node.arguments[0]) ?? (isMember(node.callee) ? name : undefined);
    // In `title.trim()` and `ids.map(…)`, the method says less than its object.
    const isBuiltIn = isMember(node.callee) && !!name && [String, Array, Date].some((type) => name in type.prototype);
    return (isBuiltIn && isMember(node.callee) && nameOf(node.callee.object)) || name;
  }
  switch (node.type) {
    case "ConditionalExpression":
      return nameOf(node.test);
    case "TemplateLiteral":
      return nameOf(node.expressions[0]);
    case "TaggedTemplateExpression":
      return nameOf(node.quasi) ?? "fragment";
    case "ArrayExpression":
      return nameOf(node.elements[0]);
    case "UnaryExpression":
    case "AwaitExpression":
    case "SpreadElement":
      return nameOf(node.argument);
    case "LogicalExpression":
    case "BinaryExpression":
      return nameOf(node.left) ?? nameOf(node.right);
    default:
      return undefined;
  }
}

/** Words that stand between a column and its value. */
const OPERATORS = /^(all|and|any|between|distinct|from|glob|i?like|in|is|match|not|regexp|select|then|else|when)$/i;

/** For a hole such as `${5}`, which has no name: the column or the keyword that the SQL before it ends with. */
function nameInSql(before: string): string | undefined {
  const code = before.replace(/'[^']*'|--.*|\/\*[^]*?\*\//g, "0").replace(/["`]/g, "");
  const [, columns, values] = /\(([^()]*)\)\s*VALUES\s*(?:\([^()]*\)\s*,\s*)*\(([^()]*)$/i.exec(code) ?? [];
  if (columns) return columns.split(",")[values!.split(",").length - 1]?.trim();
  const word = code.match(/\b[A-Za-z_]\w*/g)?.findLast((each) => !OPERATORS.test(each));
  return word === word?.toUpperCase() ? word?.toLowerCase() : word;
}

function labelsIn({ expressions, quasis }: t.TemplateLiteral): string[] {
  const sqlBefore = (index: number): string =>
    quasis
      .slice(0, index + 1)
      .map(({ value }) => value.cooked)
      .join("?");
  return labelsFor(
    expressions.map((expression, index) => identifierFor(nameOf(expression)) || nameInSql(sqlBefore(index))),
    "value",
  );
}

/** The names of a template's holes in its signature. */
export function holeLabels(site: Site): string[] {
  return labelsIn(literalOf(site));
}

/** The outermost tagged templates in an expression. */
function templatesIn(node: t.Node): t.TemplateLiteral[] {
  if (node.type === "TaggedTemplateExpression") return [node.quasi];
  const found: t.TemplateLiteral[] = [];
  forEachChild(node, (child) => found.push(...templatesIn(child)));
  return found;
}

/**
 * A template's SQL as it is written. A hole shows its label and the fragments that are written in it, but none of its
 * JavaScript, so that formatting the code does not change the declarations.
 */
export function labelledSql(template: t.TemplateLiteral): string {
  const holes = labelsIn(template).map((label, index) => {
    const fragments = templatesIn(template.expressions[index]!).map((inner) => `\`${labelledSql(inner)}\``);
    return `\${${label}${fragments.length ? `: ${fragments.join(", ")}` : ""}}`;
  });
  return template.quasis.map(({ value }, index) => `${value.cooked ?? value.raw}${holes[index] ?? ""}`).join("");
}
