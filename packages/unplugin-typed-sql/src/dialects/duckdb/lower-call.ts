import { call, textLiteral } from "../../model/expressions.ts";
import type { Call, Expr, Window } from "../../model/tree.ts";
import type { Excerpt } from "./excerpt.ts";
import { lowerColumn, lowerExpr } from "./lower-expression.ts";
import type { ExprNode, Orders } from "./syntax.ts";
import { fold } from "./tokens.ts";

const ARITHMETIC = /^([-+*/%&|]|\/\/|<<|>>)$/;

/** With WITHIN GROUP, these take their first argument from the ORDER BY. */
const ORDERED_SET = /^(mode|quantile_cont|quantile_disc)$/;

export function lowerOrders(orders: Orders["orders"], excerpt: Excerpt): Expr[] {
  return (orders ?? []).map(({ expression }) => lowerExpr(expression, excerpt));
}

/** A named argument may change what a function does, so such a call is not looked up. */
function nameOf(node: ExprNode): string {
  const name = fold(node.function_name);
  return node.children?.some((child) => child.alias) ? `${name} with options` : name;
}

export function lowerCall(node: ExprNode, excerpt: Excerpt): Call {
  const at = excerpt.span(node);
  const name = nameOf(node);
  const orderBy = lowerOrders(node.order_bys?.orders, excerpt);
  let args = (node.children ?? []).map((child) => lowerExpr(child, excerpt));
  // `title.lower()` calls lower(title). Where the name is a schema's, it is a column that is not found.
  if (node.schema && fold(node.schema) !== "main")
    args.unshift(lowerColumn([node.catalog, node.schema].filter(Boolean), at));
  if (ORDERED_SET.test(name) && args.length < (name === "mode" ? 1 : 2)) args.unshift(...orderBy);
  // A parameter beside a column of 1 or 2 may be any number.
  if (ARITHMETIC.test(name) && args.some((arg) => arg.kind === "param"))
    args = args.map((arg) =>
      arg.kind === "param" || arg.kind === "literal" ? arg : call("as operand", [arg], arg.at),
    );
  return {
    ...call(name, args, at),
    distinct: node.distinct,
    filter: node.filter && lowerExpr(node.filter, excerpt),
    orderBy: orderBy.length ? orderBy : undefined,
  };
}

export function lowerFunction(node: ExprNode, excerpt: Excerpt): Expr {
  const at = excerpt.span(node);
  const children = node.children ?? [];
  const name = !node.schema || node.schema === "main" ? fold(node.function_name) : undefined;
  if (name === "list_value" || name === "row")
    return { kind: name === "row" ? "row" : "array", at, items: children.map((child) => lowerExpr(child, excerpt)) };
  if (name !== "struct_pack" || !children.every((child) => child.alias || child.column_names))
    return lowerCall(node, excerpt);
  const members = children.flatMap((child) => [
    textLiteral(child.alias || child.column_names.at(-1)!, at),
    lowerExpr(child, excerpt),
  ]);
  return call("struct of", members, at);
}

/** An offset may be negative, which puts the bound on the other side of the row. */
function reaches(bound: string, offset: ExprNode | undefined, side: string): boolean {
  if (bound.startsWith("CURRENT_ROW") || bound === `UNBOUNDED_${side}`) return true;
  return bound.startsWith(`EXPR_${side}`) && offset?.class === "CONSTANT" && Number(offset.value.value ?? -1) >= 0;
}

export function lowerWindow(node: ExprNode, excerpt: Excerpt): Expr {
  const lower = (nodes: readonly (ExprNode | undefined)[]): Expr[] =>
    nodes.flatMap((each) => (each ? lowerExpr(each, excerpt) : []));
  const holdsRow =
    node.exclude_clause === "NO_OTHER" &&
    reaches(node.start, node.start_expr, "PRECEDING") &&
    reaches(node.end, node.end_expr, "FOLLOWING");
  const over: Window = {
    keys: [...lower(node.partitions), ...lowerOrders(node.orders, excerpt)],
    bounds: lower([node.start_expr, node.end_expr]),
    frame: holdsRow ? "holds-current-row" : "may-be-empty",
  };
  const args = lower([...(node.children ?? []), node.offset_expr, node.default_expr]);
  return {
    ...call(nameOf(node), args, excerpt.span(node)),
    distinct: node.distinct,
    filter: lower([node.filter_expr])[0],
    orderBy: lowerOrders(node.arg_orders, excerpt),
    over,
  };
}
