import type * as ast from "sqlite3-parser";
import { negated } from "../../model/expressions.ts";
import type { Span } from "../../model/span.ts";
import { BYTES, FLOAT, INTEGER, NULL, scalar, TEXT } from "../../model/sql-type.ts";
import type { Compare, Expr, Window } from "../../model/tree.ts";
import { lowerSelect } from "./lower-statement.ts";
import { BOOLEAN, castType, COLLATE } from "./types.ts";

const COMPARISONS: Partial<Record<ast.Operator, Compare["operator"]>> = {
  Equals: "=",
  NotEquals: "<>",
  Less: "<",
  LessEquals: "<=",
  Greater: ">",
  GreaterEquals: ">=",
  Is: "is",
  IsNot: "is-not",
};

const SYMBOLS: Partial<Record<ast.Operator | ast.UnaryOperator, string>> = {
  Add: "+",
  Subtract: "-",
  Multiply: "*",
  Divide: "/",
  Modulus: "%",
  BitwiseAnd: "&",
  BitwiseOr: "|",
  LeftShift: "<<",
  RightShift: ">>",
  Concat: "||",
  ArrowRight: "->",
  ArrowRightShift: "->>",
  BitwiseNot: "~",
  Negative: "-",
  Positive: "+",
};

export function spanOf({ span }: { readonly span: ast.Span }): Span {
  return { start: span.offset, end: span.offset + span.length };
}

/** SQLite folds ASCII letters only. */
export function fold(name: string): string {
  const lower = name.toLowerCase();
  return lower === name || !/[^ -~]/.test(name) ? lower : name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

function numberLiteral(text: string, sign: number, at: Span): Expr {
  const digits = text.replaceAll("_", "");
  const value = sign * Number(digits) + 0;
  if (!/^(\d+|0x[\da-f]+)$/i.test(digits)) return { kind: "literal", at, type: FLOAT, value };
  if (Number.isSafeInteger(value))
    return { kind: "literal", at, type: scalar("integer", { literals: [value] }), value };
  return { kind: "literal", at, type: INTEGER };
}

function column(name: string, at: Span): Expr {
  const truth = at.end - at.start === name.length && /^(true|false)$/i.test(name) ? name.length === 4 : undefined;
  return {
    kind: "column",
    at,
    name,
    otherwise: truth === undefined ? undefined : { kind: "literal", at, type: BOOLEAN, value: truth },
  };
}

function lowerBinary(node: ast.BinaryExpr): Expr {
  const at = spanOf(node);
  const [left, right] = [lowerExpr(node.left), lowerExpr(node.right)];
  if (node.op === "And" || node.op === "Or") {
    const kind = node.op === "And" ? "and" : "or";
    return { kind, at, operands: [left, right].flatMap((side) => (side.kind === kind ? side.operands : side)) };
  }
  const operator = COMPARISONS[node.op];
  if (!operator) return { kind: "call", at, name: SYMBOLS[node.op]!, args: [left, right] };
  if (operator === "is" || operator === "is-not") {
    if (right.kind === "literal" && right.value === null)
      return negated({ kind: "is-null", at, operand: left }, operator === "is-not");
    if (right.kind === "column" && right.otherwise)
      return negated({ kind: "is-truth", at, operand: left, truth: right.name.length === 4 }, operator === "is-not");
  }
  return { kind: "compare", at, operator, left, right };
}

export function lowerWindow({ base, partitionBy = [], orderBy = [], frameClause: frame }: ast.Window): Window {
  const keys = [...partitionBy, ...orderBy.map((key) => key.expr)].map(lowerExpr);
  if (!frame) return { base: base?.text, keys, bounds: [] };
  const bounds = [frame.start, frame.end].flatMap((bound) => (bound && "expr" in bound ? lowerExpr(bound.expr) : []));
  const holdsCurrent =
    !frame.start.type.includes("Following") &&
    !frame.end?.type.includes("Preceding") &&
    frame.exclude !== "CurrentRow" &&
    frame.exclude !== "Group";
  return { base: base?.text, keys, bounds, frame: holdsCurrent ? "holds-current-row" : "may-be-empty" };
}

function lowerCall(node: ast.FunctionCallExpr | ast.FunctionCallStarExpr): Expr {
  const at = spanOf(node);
  const name = fold(node.name.name);
  const full = node.type === "FunctionCallExpr" ? node : undefined;
  const args = (full?.args ?? []).map(lowerExpr);
  if ((name === "iif" || name === "if") && args.length > 1) {
    const arms = args.flatMap((when, index) =>
      index % 2 === 0 && args[index + 1] ? { when, result: args[index + 1]! } : [],
    );
    return { kind: "case", at, arms, otherwise: args.length % 2 ? args.at(-1) : undefined };
  }
  const { filterClause, overClause: over } = node.filterOver ?? {};
  const order = full?.orderBy;
  return {
    kind: "call",
    at,
    name,
    args: order?.type === "WithinGroupFunctionCallOrder" ? [lowerExpr(order.expr), ...args] : args,
    distinct: full?.distinctness === "Distinct",
    filter: filterClause && lowerExpr(filterClause),
    orderBy: order?.type === "SortListFunctionCallOrder" ? order.columns.map((key) => lowerExpr(key.expr)) : undefined,
    over:
      over && (over.type === "NameOver" ? { base: over.name.text, keys: [], bounds: [] } : lowerWindow(over.window)),
  };
}

export function lowerExpr(node: ast.Expr): Expr {
  const at = spanOf(node);
  switch (node.type) {
    case "NumericLiteral":
      return numberLiteral(node.value, 1, at);
    case "StringLiteral":
    case "KeywordLiteral":
      return { kind: "literal", at, type: scalar("text", { literals: [node.value] }), value: node.value };
    case "BlobLiteral":
      return { kind: "literal", at, type: BYTES };
    case "NullLiteral":
      return { kind: "literal", at, type: NULL, value: null };
    case "CurrentDateLiteral":
    case "CurrentTimeLiteral":
    case "CurrentTimestampLiteral":
      return { kind: "call", at, name: `current_${node.type.slice(7, -7).toLowerCase()}`, args: [] };
    case "VariableExpr":
      return { kind: "param", at };
    case "Id":
      return column(node.name, at);
    case "NameExpr":
      return column(node.name.text, at);
    case "QualifiedExpr":
      return { kind: "column", at, schema: node.schema?.text, table: node.table.text, name: node.column.text };
    case "ParenthesizedExpr":
      return node.exprs.length === 1
        ? lowerExpr(node.exprs[0]!)
        : { kind: "row", at, items: node.exprs.map(lowerExpr) };
    case "CollateExpr":
      return {
        kind: "call",
        at,
        name: COLLATE,
        args: [lowerExpr(node.expr), { kind: "literal", at, type: TEXT, value: node.collation }],
      };
    case "BinaryExpr":
      return lowerBinary(node);
    case "UnaryExpr":
      if (node.op === "Negative" && node.expr.type === "NumericLiteral") return numberLiteral(node.expr.value, -1, at);
      return node.op === "Not"
        ? { kind: "not", at, operand: lowerExpr(node.expr) }
        : { kind: "call", at, name: SYMBOLS[node.op]!, args: [lowerExpr(node.expr)] };
    case "IsNullExpr":
    case "NotNullExpr":
      return negated({ kind: "is-null", at, operand: lowerExpr(node.expr) }, node.type === "NotNullExpr");
    case "BetweenExpr":
      return negated(
        { kind: "between", at, operand: lowerExpr(node.lhs), low: lowerExpr(node.start), high: lowerExpr(node.end) },
        node.not,
      );
    case "LikeExpr":
      return negated(
        {
          kind: "call",
          at,
          name: node.op.toLowerCase(),
          args: [node.lhs, node.rhs, ...(node.escape ? [node.escape] : [])].map(lowerExpr),
        },
        node.not,
      );
    case "InListExpr": {
      const items = (node.rhs ?? []).map(lowerExpr);
      // SQLite reads `IN ((SELECT …))` as all of the query's rows.
      const right = items.length === 1 && items[0]!.kind === "subquery" ? items[0]!.query : items;
      return negated({ kind: "in", at, left: lowerExpr(node.lhs), right }, node.not);
    }
    case "InSelectExpr":
      return negated({ kind: "in", at, left: lowerExpr(node.lhs), right: lowerSelect(node.rhs) }, node.not);
    case "InTableExpr":
      return { kind: "opaque", at, type: BOOLEAN, operands: [node.lhs, ...(node.args ?? [])].map(lowerExpr) };
    case "CaseExpr": {
      const arms = node.whenThenPairs.map((arm) => ({ when: lowerExpr(arm.when), result: lowerExpr(arm.then) }));
      return {
        kind: "case",
        at,
        operand: node.base && lowerExpr(node.base),
        arms,
        otherwise: node.elseExpr && lowerExpr(node.elseExpr),
      };
    }
    case "CastExpr":
      return { kind: "cast", at, operand: lowerExpr(node.expr), type: castType(node.typeName?.name ?? "") };
    case "ExistsExpr":
    case "SubqueryExpr":
      return { kind: node.type === "ExistsExpr" ? "exists" : "subquery", at, query: lowerSelect(node.select) };
    case "FunctionCallExpr":
    case "FunctionCallStarExpr":
      return lowerCall(node);
    case "RaiseExpr":
      return { kind: "opaque", at, operands: [] };
  }
}
