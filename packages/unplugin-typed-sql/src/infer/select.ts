import type { Expr, Select } from "../model/tree.ts";
import { walk } from "../model/walk.ts";
import { inferWindow } from "./calls.ts";
import { assuming, type Context, enter, type Relation, type Scope } from "./context.ts";
import { inferCondition, inferExpr, inferFilter } from "./expression.ts";
import { allOf } from "./facts.ts";
import { inferFrom } from "./from.ts";
import { checkSortKey } from "./literal-checks.ts";
import { type Demand, inferResultColumns } from "./result-columns.ts";
import { NO_ROWS } from "./rows.ts";

type Scoped = Context & { readonly scope: Scope };

export function inferSelect(select: Select, orderBy: readonly Expr[], outer: Context, demand: Demand): Relation {
  const { rules } = outer.findings;
  const aliases = new Map<string, Expr>();
  for (const column of select.columns) {
    if (column.kind === "expr" && column.alias !== undefined && !aliases.has(rules.fold(column.alias)))
      aliases.set(rules.fold(column.alias), column.expr);
  }
  const visible = rules.allowsAliasesInExpressions ? aliases : undefined;
  const rows = select.from ? inferFrom(select.from, outer, visible) : NO_ROWS;
  const sortKey = (key: Expr): Expr =>
    key.kind === "column" && key.table === undefined ? (aliases.get(rules.fold(key.name)) ?? key) : key;
  // Unlike ORDER BY, GROUP BY prefers a column of the input.
  const groupKey = (key: Expr): Expr => {
    if (key.kind === "row") return { ...key, items: key.items.map(groupKey) };
    const isInput = key.kind === "column" && rows.columns.some(({ name }) => rules.fold(name) === rules.fold(key.name));
    return visible || isInput ? key : sortKey(key);
  };
  const entered = enter(outer, rows, { aliases: visible, windows: select.windows });
  const { scope } = entered;
  const where = inferFilter(select.where, entered);
  scope.rowFacts = allOf([entered.facts, where.facts]);
  const filtered: Scoped = { ...entered, facts: scope.rowFacts };

  const keys = select.groupBy === "all" ? [] : select.groupBy.map(groupKey);
  for (const key of keys) {
    checkSortKey(key, "GROUP BY", filtered);
    inferExpr(key, filtered);
  }

  const project = (context: Scoped): Relation => {
    const having = inferCondition(select.having, context);
    scope.fillsGaps = select.fillsGaps;
    scope.windowContext = select.fillsGaps ? context : assuming(context, having);
    const passing = assuming(scope.windowContext, inferCondition(select.qualify, scope.windowContext)) as Scoped;
    const relation = inferResultColumns(select.columns, passing, demand);
    for (const window of Object.values(select.windows ?? {})) inferWindow(window, passing);
    for (const key of select.distinctOn ?? []) inferExpr(sortKey(key), passing);
    for (const key of orderBy) inferExpr(sortKey(key), passing);
    return relation;
  };
  const afterGrouping = (facts: readonly string[]): Scoped => ({
    ...filtered,
    facts,
    grouped: [...filtered.grouped, scope],
  });

  if (select.groupingSets) {
    const rolledUp = select.groupingSets.flatMap((key) => groupingKeys(groupKey(key), select, filtered, true));
    const always = new Set(keys.flatMap((key) => groupingKeys(key, select, filtered)));
    scope.rolledUp = new Set(rolledUp.flatMap((key) => (key === undefined || always.has(key) ? [] : key)));
    scope.emptyGroup = !keys.length && !select.keyInEverySet;
    // What WHERE proved of an expression may not hold once one of its columns is rolled up.
    const relation = project(afterGrouping(scope.rowFacts.filter((fact) => fact.startsWith("#"))));
    return rolledUp.includes(undefined)
      ? { ...relation, columns: relation.columns.map((column) => ({ ...column, nullable: true })) }
      : relation;
  }
  if (keys.length) return project(filtered);

  // Whether this is an aggregate query is only known once its subqueries have been read too.
  const ungrouped = project(filtered);
  const mayAggregate = scope.aggregates > 0 || !!select.having || (rules.allowsBareColumns && scope.unknownCalls > 0);
  const unfiltered =
    !select.having && !select.qualify && !scope.setCalls && !(scope.unknownCalls && rules.hasSetFunctionsInSelect);
  if (!mayAggregate) {
    const { columns, open, known } = ungrouped;
    return { columns, open, known, neverEmpty: unfiltered && (!select.from || rows.neverEmpty) && where.passesAll };
  }
  if (select.groupBy === "all" && hasGroupingColumn(select, filtered)) return ungrouped;
  scope.emptyGroup = true;
  const { columns, open } = project(afterGrouping(outer.facts));
  return { columns, open, neverEmpty: unfiltered && scope.aggregates > 0 };
}

/** The keys by which result columns can be matched to a grouping expression, which may be a position or a list. */
function groupingKeys(expr: Expr, select: Select, context: Context, withColumns = false): (string | undefined)[] {
  if (expr.kind === "row") return expr.items.flatMap((item) => groupingKeys(item, select, context, withColumns));
  const listed = select.columns.every((each) => each.kind === "expr") ? select.columns : [];
  const grouped = expr.kind === "literal" && typeof expr.value === "number" ? listed[expr.value - 1]?.expr : expr;
  if (!grouped) return [undefined];
  // An engine may match an expression that is written otherwise, such as `a` to `a::int`.
  const columns: Expr[] = [];
  let hasQuery = false;
  walk(grouped, (node) => {
    hasQuery ||= node.kind === "query";
    if (node.kind === "column") columns.push(node);
  });
  return [grouped, ...(withColumns && !hasQuery ? columns : [])].map((each) => inferExpr(each, context).key);
}

/** GROUP BY ALL groups by each column that reads a row and has no aggregate; with none, it is one group. */
function hasGroupingColumn(select: Select, context: Scoped): boolean {
  const { scope } = context;
  return select.columns.some((column) => {
    if (column.kind !== "expr") return column.kind === "star";
    const before = scope.aggregates + scope.unknownCalls;
    const touched = new Set<Scope>();
    inferExpr(column.expr, { ...context, touched });
    return touched.has(scope) && scope.aggregates + scope.unknownCalls === before;
  });
}
