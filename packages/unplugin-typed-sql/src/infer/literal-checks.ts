import type { SqlType } from "../model/sql-type.ts";
import { closest } from "../model/suggest.ts";
import type { Expr } from "../model/tree.ts";
import { type Context, report } from "./context.ts";

function spell(value: string | number): string {
  return typeof value === "string" ? `'${value}'` : String(value);
}

export function checkEnum(expr: Expr, type: SqlType, context: Context): void {
  if (expr.kind !== "literal" || type.kind !== "scalar" || !type.closed || !type.literals) return;
  const { value } = expr;
  if (typeof value !== "string" && typeof value !== "number") return;
  // An engine converts between text and numbers before it compares.
  if (type.literals.some((member) => String(member) === String(value))) return;
  const match = closest(String(value), type.literals.map(String));
  report(context, {
    code: "not-in-enum",
    at: expr.at,
    message: `${spell(value)} is not one of ${type.literals.map(spell).join(", ")}`,
    hint: match === undefined ? "use one of the column's values" : `did you mean '${match}'?`,
  });
}

export function checkSortKey(expr: Expr, clause: string, context: Context): void {
  if (expr.kind !== "param") return;
  report(context, {
    code: "parameter-sort-key",
    at: expr.at,
    message: `a parameter in ${clause} is a constant, not a column's name, so it has no effect`,
    hint: 'use ${sql.id(name, ["a", "b"])} or sql.match',
  });
}
