// What a CHECK constraint proves of one column. `isName` says whether a name is that column's.
import { isScalar } from "../model/sql-type.ts";
import type { Expr } from "../model/tree.ts";

type IsName = (name: string) => boolean;
export type Literals = readonly (string | number)[];

/** An engine that writes a constraint back out adds casts between its kinds of text, and on negative numbers. */
function withoutCasts(expr: Expr): Expr {
  return expr.kind === "cast" && expr.keepsValue ? withoutCasts(expr.operand) : expr;
}

function isColumn(expr: Expr, isName: IsName): boolean {
  const bare = withoutCasts(expr);
  return bare.kind === "column" && isName(bare.name);
}

function literalsOf(exprs: readonly Expr[]): Literals | undefined {
  const values = exprs
    .map(withoutCasts)
    .map((expr) => (expr.kind === "literal" && !isScalar(expr.type, "decimal") ? expr.value : undefined));
  return values.every((value) => typeof value === "string" || typeof value === "number") ? values : undefined;
}

/** The values other than NULL that a column can have if `check` is not false. */
export function allowedBy(check: Expr, isName: IsName): Literals | undefined {
  switch (check.kind) {
    case "in":
      return isColumn(check.left, isName) && Array.isArray(check.right) ? literalsOf(check.right) : undefined;
    case "quantified": {
      const list = check.equality && !check.all && check.right.kind !== "query" ? withoutCasts(check.right) : undefined;
      return list?.kind === "array" && isColumn(check.left, isName) ? literalsOf(list.items) : undefined;
    }
    case "compare":
      if (check.operator !== "=" && check.operator !== "is") return undefined;
      if (isColumn(check.left, isName)) return literalsOf([check.right]);
      return isColumn(check.right, isName) ? literalsOf([check.left]) : undefined;
    case "is-null":
      return isColumn(check.operand, isName) ? [] : undefined;
    case "or": {
      const parts = check.operands.map((operand) => allowedBy(operand, isName));
      return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
    }
    case "and": {
      const [first, ...rest] = check.operands
        .map((operand) => allowedBy(operand, isName))
        .filter((part) => part !== undefined);
      return first?.filter((value) => rest.every((part) => part.map(String).includes(String(value))));
    }
    default:
      return undefined;
  }
}

export function refusesNull(check: Expr, isName: IsName): boolean {
  if (check.kind === "and") return check.operands.some((operand) => refusesNull(operand, isName));
  return check.kind === "not" && check.operand.kind === "is-null" && isColumn(check.operand.operand, isName);
}
