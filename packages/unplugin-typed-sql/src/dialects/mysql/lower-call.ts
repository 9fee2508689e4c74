import { call } from "../../model/expressions.ts";
import type { Span } from "../../model/span.ts";
import { TEXT } from "../../model/sql-type.ts";
import type { Expr, Window } from "../../model/tree.ts";
import { fold } from "./lexicon.ts";
import { lowerExpr } from "./lower-expression.ts";
import type { Source } from "./source.ts";
import type * as ast from "./syntax.ts";
import { expectOnly, giveUp, variantOf } from "./syntax.ts";

/** The table under which `VALUES(a)` is looked up. No SQL can write this name. */
export const INSERTED = "\0values";

/** Their first argument is a keyword. */
const TAKES_UNIT = /^(timestampadd|timestampdiff|get_format)$/;
const DATE_STEPS = /^(date_add|date_sub|adddate|subdate)$/;

function keyword(text: string, at: Span): Expr {
  return { kind: "literal", at, type: TEXT, value: fold(text) };
}

/** A date and an INTERVAL, in either order. A unit such as DAY_HOUR takes text. */
export function lowerDateStep(operands: readonly ast.Expr[], at: Span, source: Source): Expr | undefined {
  const interval = operands.find((operand) => "Interval" in operand);
  const step = interval && variantOf(interval);
  if (step?.tag !== "Interval" || operands.length !== 2) return undefined;
  const unit = source.after(interval!, 0)!;
  const date = operands.find((operand) => operand !== interval)!;
  const args = [lowerExpr(date, source), lowerExpr(step.body.value, source), keyword(unit.text, at)];
  return call(unit.text.includes("_") ? "compound interval" : "interval", args, at);
}

export function lowerWindow(node: ast.Window, source: Source): Window {
  const { tag, body } = variantOf(node);
  if (tag === "NamedWindow") return { base: source.name(body), keys: [], bounds: [] };
  const { window_name: base, partition_by: partition, order_by: order, window_frame: frame } = body;
  const [start, end] = [frame?.start_bound, frame?.end_bound].map((bound) => bound && variantOf(bound));
  const mayBeEmpty = start?.tag === "Following" || end?.tag === "Preceding";
  return {
    base: base && source.name(base),
    keys: [...partition, ...order.map((key) => key.expr)].map((key) => lowerExpr(key, source)),
    bounds: [start?.body, end?.body].flatMap((bound) => (bound ? lowerExpr(bound, source) : [])),
    frame: frame && (mayBeEmpty ? "may-be-empty" : "holds-current-row"),
  };
}

export function lowerCall(node: ast.Call, at: Span, source: Source): Expr {
  expectOnly(node, "name parameters args over within_group");
  const name = fold(source.names(node.name).join("."));
  const { tag, body: list } = variantOf(node.args);
  if (tag !== "None" && tag !== "List") giveUp();
  const given = (list?.args ?? []).flatMap((arg) => {
    const inner = variantOf(arg.Unnamed ?? giveUp());
    return inner.tag === "Expr" ? [inner.body] : [];
  });
  const step = DATE_STEPS.test(name) ? lowerDateStep(given, at, source) : undefined;
  if (step) return step;
  const args = given.map((arg, index) =>
    !index && TAKES_UNIT.test(name) ? keyword(source.before(arg, 0), at) : lowerExpr(arg, source),
  );
  const [first, second, third] = args;
  if (name === "if" && third) return { kind: "case", at, arms: [{ when: first!, result: second! }], otherwise: third };
  if (name === "isnull" && first) return { kind: "is-null", at, operand: first };
  if (name === "row") return { kind: "row", at, items: args };
  if ((name === "values" || name === "value") && first?.kind === "column") return { ...first, table: INSERTED };

  let orderBy: Expr[] | undefined;
  let limit: Expr | undefined;
  for (const clause of (list?.clauses ?? []).map(variantOf)) {
    if (clause.tag === "OrderBy") orderBy = clause.body.map((key) => lowerExpr(key.expr, source));
    else limit = clause.tag === "Limit" ? lowerExpr(clause.body, source) : giveUp();
  }
  return {
    ...call(name, args, at),
    distinct: list?.duplicate_treatment === "Distinct",
    orderBy: limit ? [...(orderBy ?? []), call("limit", [limit], limit.at)] : orderBy,
    over: node.over && lowerWindow(node.over, source),
  };
}

/** The functions for which the parser has nodes of their own. */
export function lowerSpecialCall(node: ast.Expr, at: Span, source: Source): Expr {
  const { tag, body } = variantOf(node);
  const of = (name: string, ...args: (ast.Expr | undefined)[]): Expr =>
    call(
      name,
      args.flatMap((arg) => (arg ? lowerExpr(arg, source) : [])),
      at,
    );
  switch (tag) {
    case "Cast":
    case "Convert": {
      // The first word of the type follows the operand and its AS or comma.
      const target = fold(source.after(body.expr, 2)!.text);
      const isText = tag === "Convert" && body.charset && target !== "binary";
      return of(`cast as ${isText ? "char" : target}`, body.expr);
    }
    case "Trim":
      return of("trim", body.expr, body.trim_what);
    case "Substring":
      return of("substring", body.expr, body.substring_from, body.substring_for);
    case "Position":
      return of("locate", body.expr, body.in);
    case "Extract":
      return call("extract", [keyword(source.before(node, 2), at), lowerExpr(body.expr, source)], at);
    case "Ceil":
    case "Floor":
      return of(fold(tag), body.expr);
    default:
      return giveUp();
  }
}
