// Builds the expressions of the query tree that several dialects lower to.
import type { Span } from "./span.ts";
import { scalar } from "./sql-type.ts";
import type { Call, Expr } from "./tree.ts";

export function call(name: string, args: readonly Expr[], at: Span): Call {
  return { kind: "call", at, name, args };
}

export function textLiteral(value: string, at: Span, coercible?: boolean): Expr {
  return { kind: "literal", at, value, type: scalar("text", { literals: [value], coercible }) };
}

export function negated(operand: Expr, not: boolean | undefined): Expr {
  return not ? { kind: "not", at: operand.at, operand } : operand;
}
