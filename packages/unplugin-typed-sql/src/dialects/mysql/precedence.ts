// The parser ranks some operators otherwise than the server does. A tree in which every operand binds as
// tightly as the server's grammar asks is the server's own reading, since there is only one.
import type { Source } from "./source.ts";
import { type Expr, variantOf } from "./syntax.ts";

/** From loose to tight. `||` and `:=` are missing: the first is OR or CONCAT by sql_mode, and the second writes. */
const LEVELS = [
  "OR",
  "XOR",
  "AND &&",
  "NOT",
  "IS-TRUE",
  "= <=> <> != < <= > >= IS-NULL",
  "IN",
  "|",
  "&",
  "<< >>",
  "+ -",
  "* / % DIV MOD",
  "^",
  "PREFIX",
  "COLLATE",
  "-> ->>",
  "ATOM",
].map((level) => level.split(" "));

function levelOf(operator: string): number {
  return LEVELS.findIndex((level) => level.includes(operator));
}

interface Operation {
  readonly level: number;
  /** Each with the least level that it may have. */
  readonly operands: readonly (readonly [Expr, number])[];
}

function operation(operator: string, left: Expr | undefined, ...others: (Expr | undefined)[]): Operation {
  const level = levelOf(operator);
  const operands = [left, ...others].flatMap((expr, index) =>
    expr ? [[expr, index ? level + 1 : level] as const] : [],
  );
  return { level, operands };
}

function operationOf(node: Expr, source: Source): Operation {
  const { tag, body } = variantOf(node);
  switch (tag) {
    case "BinaryOp":
    case "AnyOp":
    case "AllOp":
      return operation(source.after(body.left)!.text.toUpperCase(), body.left, body.right);
    case "UnaryOp":
      return operation(source.before(body.expr) === "NOT" ? "NOT" : "PREFIX", body.expr);
    case "Exists":
      return operation(body.negated ? "NOT" : "ATOM", undefined);
    case "Collate":
      return operation("COLLATE", body.expr);
    case "IsNull":
    case "IsNotNull":
      return operation("IS-NULL", body);
    case "IsTrue":
    case "IsNotTrue":
    case "IsFalse":
    case "IsNotFalse":
    case "IsUnknown":
    case "IsNotUnknown":
      return operation("IS-TRUE", undefined, body);
    case "In":
      return operation("IN", undefined, body.expr);
    case "Between":
      return operation("IN", undefined, body.expr, body.low, body.high);
    case "Like":
      return operation("IN", undefined, body.expr, body.pattern, body.escape_char);
    case "RLike":
      return operation("IN", undefined, body.expr, body.pattern);
    case "MemberOf":
      return operation("IN", undefined, body.value);
    default:
      return operation("ATOM", undefined);
  }
}

/** Whether the server groups these operators as the tree does. It does not look inside brackets. */
export function isGroupedRightly(node: Expr, source: Source, least = 0): boolean {
  const { level, operands } = operationOf(node, source);
  return level >= least && operands.every(([operand, needed]) => isGroupedRightly(operand, source, needed));
}

/** The operands that are the same under any grouping. */
export function atomsOf(node: Expr, source: Source): Expr[] {
  const { operands } = operationOf(node, source);
  const { tag, body } = variantOf(node);
  const target = tag === "In" ? variantOf(body.target) : undefined;
  const listed = target?.tag === "List" ? target.body : target ? [{ Subquery: target.body } as Expr] : [];
  return operands.length ? [...operands.flatMap(([operand]) => atomsOf(operand, source)), ...listed] : [node];
}
