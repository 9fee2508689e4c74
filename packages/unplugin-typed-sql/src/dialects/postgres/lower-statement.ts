import type { DeleteStmt, InsertStmt, MergeStmt, Node, ResTarget, UpdateStmt } from "libpg-query";
import type { Assignment, Delete, Insert, Merge, Name, Statement } from "../../model/tree.ts";
import { lowerAll, lowerExpr, lowerOptional, operandsIn } from "./lower-expression.ts";
import { lowerFrom, lowerFromList, lowerQuery, lowerResults, lowerTable, lowerWith } from "./lower-query.ts";
import type { Spans } from "./spans.ts";
import { all, as, dispatch, type Handlers } from "./syntax.ts";

function columnName({ name, location }: ResTarget, spans: Spans): Name {
  return { text: name!, at: spans.name(location) };
}

function columnNames(targets: readonly Node[] | undefined, spans: Spans): Name[] | undefined {
  return targets && all(targets, "ResTarget").map((target) => columnName(target, spans));
}

function lowerAssignments(nodes: readonly Node[] | undefined, spans: Spans): Assignment[] {
  const targets = all(nodes, "ResTarget");
  return targets.flatMap((target, index): Assignment | [] => {
    // `SET (a, b) = …` comes as one target for each column, and each has the whole value.
    const { source = target.val!, colno = 1, ncolumns = 1 } = as(target.val, "MultiAssignRef") ?? {};
    if (colno > 1) return [];
    const assigned = targets.slice(index, index + ncolumns);
    const value = lowerExpr(source, spans);
    const columns = assigned.map((each) => columnName(each, spans));
    // An element or a field does not have its column's type.
    return {
      columns,
      value: assigned.some((each) => each.indirection) ? { kind: "opaque", at: value.at, operands: [value] } : value,
    };
  });
}

function written(
  node: InsertStmt | UpdateStmt | DeleteStmt | MergeStmt,
  spans: Spans,
): Pick<Delete, "at" | "with" | "table" | "returning"> {
  return {
    at: spans.of(node),
    with: lowerWith(node.withClause, spans),
    table: lowerTable(node.relation!, spans),
    returning: node.returningClause && lowerResults(node.returningClause.exprs, spans),
  };
}

function lowerInsert(node: InsertStmt, spans: Spans): Insert {
  const select = as(node.selectStmt, "SelectStmt");
  const conflicts = node.onConflictClause ? [node.onConflictClause] : [];
  return {
    kind: "insert",
    ...written(node, spans),
    columns: columnNames(node.cols, spans),
    source: select && lowerQuery(select, spans),
    upserts: conflicts.map(({ infer, targetList, whereClause }) => ({
      target: operandsIn(infer ?? {}, spans),
      set: lowerAssignments(targetList, spans),
      where: lowerOptional(whereClause, spans),
    })),
  };
}

function lowerMerge(node: MergeStmt, spans: Spans): Merge {
  const clauses = all(node.mergeWhenClauses, "MergeWhenClause");
  return {
    kind: "merge",
    ...written(node, spans),
    from: lowerFrom(node.sourceRelation!, spans),
    on: lowerExpr(node.joinCondition!, spans),
    actions: clauses.map(({ commandType, condition, targetList, values }) => ({
      when: lowerOptional(condition, spans),
      ...(commandType === "CMD_INSERT"
        ? { insert: { columns: columnNames(targetList, spans), values: lowerAll(values, spans) } }
        : { set: lowerAssignments(targetList, spans) }),
    })),
    bySource: clauses.some(({ matchKind }) => matchKind === "MERGE_WHEN_NOT_MATCHED_BY_SOURCE"),
  };
}

function around({ query }: { query?: Node }, spans: Spans): Statement {
  return { kind: "other", inner: query && lowerStatement(query, spans) };
}

const STATEMENTS: Handlers<Spans, Statement> = {
  SelectStmt: (node, spans) =>
    node.intoClause ? { kind: "other", inner: lowerQuery(node, spans) } : lowerQuery(node, spans),
  InsertStmt: lowerInsert,
  MergeStmt: lowerMerge,
  UpdateStmt: (node, spans) => ({
    kind: "update",
    ...written(node, spans),
    set: lowerAssignments(node.targetList, spans),
    from: lowerFromList(node.fromClause, spans),
    where: lowerOptional(node.whereClause, spans),
  }),
  DeleteStmt: (node, spans) => ({
    kind: "delete",
    ...written(node, spans),
    from: lowerFromList(node.usingClause, spans),
    where: lowerOptional(node.whereClause, spans),
  }),
  ExplainStmt: around,
  CreateTableAsStmt: around,
  DeclareCursorStmt: around,
};

export function lowerStatement(node: Node, spans: Spans): Statement {
  return dispatch(STATEMENTS, node, spans) ?? { kind: "other" };
}
