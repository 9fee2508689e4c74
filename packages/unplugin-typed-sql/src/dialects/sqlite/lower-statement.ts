import type * as ast from "sqlite3-parser";
import type {
  Assignment,
  From,
  Join,
  Name,
  Query,
  QueryBody,
  ResultColumn,
  Statement,
  TableRef,
  Upsert,
  With,
} from "../../model/tree.ts";
import { fold, lowerExpr, lowerWindow, spanOf } from "./lower-expression.ts";

const [NATURAL, LEFT, RIGHT] = [4, 8, 16];

function lowerName(name: ast.Name): Name {
  return { text: name.text, at: spanOf(name) };
}

function lowerTable({ dbName, objName, alias }: ast.QualifiedName, as?: ast.As): TableRef {
  return {
    kind: "table",
    at: { start: (dbName ?? objName).span.offset, end: spanOf(objName).end },
    schema: dbName?.text,
    name: objName.text,
    alias: (as?.name ?? alias)?.text,
  };
}

function lowerItem(item: ast.SelectTable): From {
  const alias = item.alias?.name.text;
  switch (item.type) {
    case "TableSelectTable":
      return lowerTable(item.tblName, item.alias);
    case "TableCallSelectTable": {
      const { at, name } = lowerTable(item.tblName);
      return {
        kind: "function",
        alias,
        call: { kind: "call", at, name: fold(name), args: (item.args ?? []).map(lowerExpr) },
      };
    }
    case "SelectSelectTable":
      return { kind: "derived", alias, query: lowerSelect(item.select) };
    case "SubSelectTable":
      return alias === undefined ? lowerFrom(item.from)! : { kind: "group", alias, from: lowerFrom(item.from)! };
  }
}

function lowerFrom(clause: ast.FromClause | undefined): From | undefined {
  if (!clause?.select) return undefined;
  return (clause.joins ?? []).reduce<From>((left, { operator, table, constraint }): Join => {
    const flags = (operator.type === "TypedJoinJoinOperator" && operator.joinType) || 0;
    return {
      kind: "join",
      type: flags & LEFT ? (flags & RIGHT ? "full" : "left") : flags & RIGHT ? "right" : "inner",
      left,
      right: lowerItem(table),
      on: constraint?.type === "OnJoinConstraint" ? lowerExpr(constraint.expr) : undefined,
      using:
        flags & NATURAL
          ? "natural"
          : constraint?.type === "UsingJoinConstraint"
            ? constraint.columns.map((name) => name.text)
            : undefined,
    };
  }, lowerItem(clause.select));
}

function lowerResult(column: ast.ResultColumn): ResultColumn {
  if (column.type === "ExprResultColumn") {
    // An outer query knows `title COLLATE x` as `title`.
    const collated = column.expr.type === "CollateExpr" ? lowerExpr(column.expr.expr) : undefined;
    return {
      kind: "expr",
      expr: lowerExpr(column.expr),
      alias: column.alias?.name.text,
      implied: collated?.kind === "column" ? collated.name : undefined,
    };
  }
  // The parser's span of a result column starts too early.
  const { end } = spanOf(column);
  return column.type === "StarResultColumn"
    ? { kind: "star", at: { start: end - 1, end } }
    : { kind: "star", at: { start: column.table.span.offset, end }, table: column.table.text };
}

function joinsIn(from: From | undefined): Join[] {
  if (from?.kind === "group") return joinsIn(from.from);
  return from?.kind === "join" ? [from, ...joinsIn(from.left), ...joinsIn(from.right)] : [];
}

/**
 * Beside a RIGHT or FULL join, `t.*` may give the merged value of a USING column rather than t's own.
 * Past two tables, which one depends on the brackets and on the order of the joins.
 */
function hasUnclearStars(from: From | undefined): boolean {
  const joins = joinsIn(from);
  return (
    joins.length > 1 &&
    joins.some((join) => join.using) &&
    joins.some(({ type }) => type === "right" || type === "full")
  );
}

function lowerArm(arm: ast.OneSelect): QueryBody {
  if (arm.type === "SelectValues") return { kind: "values", rows: arm.values.map((row) => row.values.map(lowerExpr)) };
  const from = lowerFrom(arm.from);
  return {
    kind: "select",
    columns: arm.columns.map((column) =>
      column.type === "TableStarResultColumn" && hasUnclearStars(from)
        ? { kind: "opaque", operands: [] }
        : lowerResult(column),
    ),
    from,
    where: arm.whereClause && lowerExpr(arm.whereClause),
    groupBy: (arm.groupBy ?? []).map(lowerExpr),
    having: arm.having && lowerExpr(arm.having),
    windows:
      arm.windowClause &&
      Object.fromEntries(arm.windowClause.map(({ name, window }) => [fold(name.text), lowerWindow(window)])),
  };
}

/** In SQLite a CTE may read itself and later ones, with or without RECURSIVE. */
function lowerWith(clause: ast.With | undefined): With | undefined {
  const ctes = clause?.ctes.map((cte) => ({
    name: cte.tblName.text,
    columns: cte.columns?.map((each) => each.colName.text),
    body: lowerSelect(cte.select),
  }));
  return ctes && { ctes, recursive: true };
}

export function lowerLimits({
  orderBy,
  limit,
}: Pick<ast.Select, "orderBy" | "limit">): Pick<Query, "orderBy" | "limit" | "offset"> {
  return {
    orderBy: orderBy?.map((key) => lowerExpr(key.expr)),
    limit: limit && lowerExpr(limit.expr),
    offset: limit?.offset && lowerExpr(limit.offset),
  };
}

export function lowerSelect(select: ast.Select): Query {
  const body = (select.compounds ?? []).reduce<QueryBody>(
    (left, { operator, select: arm }) => ({
      kind: "compound",
      operator: operator === "Except" ? "except" : operator === "Intersect" ? "intersect" : "union",
      left,
      right: lowerArm(arm),
    }),
    lowerArm(select.select),
  );
  return { kind: "query", with: lowerWith(select.with), body, ...lowerLimits(select) };
}

function lowerAssignments(sets: readonly ast.SetAssignment[]): Assignment[] {
  return sets.map(({ colNames, expr }) => ({ columns: colNames.map(lowerName), value: lowerExpr(expr) }));
}

function lowerUpserts(upsert: ast.Upsert | undefined): Upsert[] {
  if (!upsert) return [];
  const { index, doClause } = upsert;
  const update = doClause.type === "SetUpsertDo" ? doClause : undefined;
  const target = [
    ...(index?.targets.map((key) => key.expr) ?? []),
    ...(index?.whereClause ? [index.whereClause] : []),
  ].map(lowerExpr);
  return [
    { target, set: lowerAssignments(update?.sets ?? []), where: update?.whereClause && lowerExpr(update.whereClause) },
    ...lowerUpserts(upsert.next),
  ];
}

export function lowerStatement(node: ast.Stmt): Statement {
  if (node.type === "SelectStmt") return lowerSelect(node.body);
  if (node.type === "ExplainStmt") return { kind: "other", inner: lowerStatement(node.stmt) };
  if (node.type === "CreateViewStmt") return { kind: "other", inner: lowerSelect(node.select) };
  if (node.type === "CreateTableStmt" && node.body.type === "AsSelectCreateTableBody")
    return { kind: "other", inner: lowerSelect(node.body.select) };
  if (node.type !== "InsertStmt" && node.type !== "UpdateStmt" && node.type !== "DeleteStmt") return { kind: "other" };

  const lenient = "orConflict" in node && (node.orConflict === "Ignore" || node.orConflict === "Replace");
  const write = {
    at: spanOf(node),
    with: lowerWith(node.with),
    table: lowerTable(node.tblName),
    returning: node.returning?.map(lowerResult),
    lenient,
  };
  if (node.type === "InsertStmt") {
    const body = node.body.type === "SelectInsertBody" ? node.body : undefined;
    return {
      kind: "insert",
      ...write,
      columns: node.columns?.map(lowerName),
      source: body && lowerSelect(body.select),
      upserts: lowerUpserts(body?.upsert),
    };
  }
  const where = node.whereClause && lowerExpr(node.whereClause);
  return node.type === "DeleteStmt"
    ? { kind: "delete", ...write, where }
    : { kind: "update", ...write, where, set: lowerAssignments(node.sets), from: lowerFrom(node.from) };
}
