import { mergeTyped } from "../model/merge-types.ts";
import { ANYTHING, isScalar, NULL, type SqlType, type Typed, widen } from "../model/sql-type.ts";
import type { Expr, Query, QueryBody } from "../model/tree.ts";
import { type Context, enter, type OutputColumn, type Relation } from "./context.ts";
import { withCtes } from "./ctes.ts";
import { inferAlternatives, inferExpr } from "./expression.ts";
import { checkSortKey } from "./literal-checks.ts";
import { expecting } from "./params.ts";
import type { Demand } from "./result-columns.ts";
import { NO_ROWS, rowsOf, sourceOf } from "./rows.ts";
import { inferSelect } from "./select.ts";

export const OPEN_RELATION: Relation = { columns: [], open: true };

export function inferQuery(query: Query, outer: Context, demand: Demand = {}): Relation {
  return withCtes(query.with, outer, (context) => {
    if (query.locks) context.findings.writes = true;
    const { body, orderBy = [], limit, offset } = query;
    const relation =
      body.kind === "select" ? inferSelect(body, orderBy, context, demand) : inferBody(body, context, demand);
    if (body.kind !== "select" && orderBy.length) {
      // Such a sort key may also name a column of any one arm.
      const output = enter(context, rowsOf(sourceOf(relation.columns, { name: undefined, open: true }, context)));
      for (const key of orderBy) inferExpr(key, output);
    }
    inferLimits(query, context);
    const keepsFirstRow =
      !offset && (!limit || (limit.kind === "literal" && typeof limit.value === "number" && limit.value >= 1));
    return keepsFirstRow || !relation.neverEmpty ? relation : { ...relation, neverEmpty: false };
  });
}

export function inferLimits(
  { orderBy = [], limit, offset }: Pick<Query, "orderBy" | "limit" | "offset">,
  context: Context,
): void {
  for (const key of orderBy) checkSortKey(key, "ORDER BY", context);
  const { rules } = context.findings;
  for (const count of [limit, offset])
    if (count) inferExpr(count, context, expecting(rules.count, rules.takesNullLimit));
}

function inferBody(body: QueryBody, context: Context, demand: Demand): Relation {
  switch (body.kind) {
    case "select":
      return inferSelect(body, [], context, demand);
    case "query":
      return inferQuery(body, context, demand);
    case "values":
      return inferValues(body.rows, context, demand);
    case "compound":
      return inferCompound(body, context, { ...demand, unread: false });
    case "opaque":
      context.findings.writes = true;
      return OPEN_RELATION;
  }
}

function inferValues(rows: readonly (readonly Expr[])[], outer: Context, { expected }: Demand): Relation {
  const context = enter(outer, NO_ROWS);
  const columns = (rows[0] ?? []).map((first, index): OutputColumn => {
    const exprs = rows.flatMap((row) => row[index] ?? []);
    const target = expected?.[index];
    const values = target
      ? exprs.map((expr) => inferExpr(expr, context, target))
      : inferAlternatives(
          exprs,
          () => context,
          undefined,
          () => false,
        );
    for (const expr of exprs) context.findings.results.push(expr.at);
    return {
      name: context.findings.rules.valuesColumnName(index),
      ...values.reduce<Typed>(mergeArms, { type: NULL, nullable: false }),
      named: true,
      at: first.at,
    };
  });
  return { columns, neverEmpty: true };
}

/** An engine may convert one arm's value to another's type, after which it is no longer its literal. */
function mergeArms(a: Typed, b: Typed): Typed {
  const merged = mergeTyped(a, b);
  return merged.type.kind === "union" ? { ...merged, type: widen(merged.type) } : merged;
}

function hints(relation: Relation, demand: Demand): Demand {
  if (relation.open) return demand;
  const isUseful = (type: SqlType): boolean => type.kind !== "unknown" && type.kind !== "null";
  return {
    ...demand,
    expected: relation.columns.map(
      (column, index) => demand.expected?.[index] ?? (isUseful(column.type) ? expecting(column.type) : undefined),
    ),
  };
}

function inferCompound(body: Extract<QueryBody, { kind: "compound" }>, context: Context, demand: Demand): Relation {
  let left = inferBody(body.left, context, demand);
  const right = inferBody(body.right, context, hints(left, demand));
  const first = body.left;
  if (
    first.kind === "select" &&
    first.columns.some((column) => column.kind === "expr" && column.expr.kind === "param")
  ) {
    left = inferBody(first, context, hints(right, demand));
  }
  if (left.open) return OPEN_RELATION;
  const columns = left.columns.map((column, index): OutputColumn => {
    const other = (!right.open && right.columns[index]) || ANYTHING;
    if (body.operator === "union") return { ...column, ...mergeArms(column, other) };
    const merged = mergeArms(column, other).type;
    const isKept =
      !context.findings.rules.coercesIntersectAndExcept ||
      (merged.kind === "scalar" && isScalar(column.type, merged.name) && column.type.format === merged.format);
    const nullable = column.nullable && (body.operator === "except" || other.nullable);
    return { ...column, type: isKept ? column.type : merged, nullable };
  });
  return { columns, neverEmpty: body.operator === "union" && (left.neverEmpty || right.neverEmpty) };
}
