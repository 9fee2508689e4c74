// Where the server reads the names in GROUP BY and HAVING otherwise than inference does.
import { call } from "../../model/expressions.ts";
import type { Expr, ResultColumn, Select } from "../../model/tree.ts";
import { walk } from "../../model/walk.ts";
import { isAggregate } from "./functions.ts";
import { fold } from "./lexicon.ts";

/** The result that a name stands for, where that is not simply the column of the same name. */
function aliased(expr: Expr, columns: readonly ResultColumn[]): Expr | undefined {
  if (expr.kind !== "column" || expr.table !== undefined) return undefined;
  const name = fold(expr.name);
  const column = columns.find((each) => each.kind === "expr" && each.alias !== undefined && fold(each.alias) === name);
  if (column?.kind !== "expr") return undefined;
  return column.expr.kind === "column" && column.expr.table === undefined && fold(column.expr.name) === name
    ? undefined
    : column.expr;
}

/** In HAVING, a result's alias hides a table's column, unless that is grouped by or inside an aggregate. */
export function withAliases(having: Expr, columns: readonly ResultColumn[], keys: readonly Expr[]): Expr {
  const grouped = new Set(keys.flatMap((key) => (key.kind === "column" ? fold(key.name) : [])));
  function replace(node: unknown): unknown {
    if (!node || typeof node !== "object") return node;
    if (Array.isArray(node)) return node.map(replace);
    const expr = node as Expr;
    if ((node as { kind?: string }).kind === "query" || (expr.kind === "call" && isAggregate(expr.name))) return node;
    const meant = aliased(expr, columns);
    if (!meant || expr.kind !== "column")
      return Object.fromEntries(
        Object.entries(node).map(([key, part]) => [key, key === "type" ? part : replace(part)]),
      );
    // The alias's own `at` stays inside, as a parameter is known by it.
    return call(grouped.has(fold(expr.name)) ? "column or alias" : "result alias", [meant], expr.at);
  }
  return replace(having) as Expr;
}

function readsColumn(expr: Expr): boolean {
  let found = false;
  walk(expr, (node) => void (found ||= node.kind === "column"));
  return found;
}

/** ROLLUP also blanks a result that a key names by its alias or position, and that may be a constant. */
export function groupingOf(
  given: readonly Expr[],
  withRollup: boolean,
  columns: readonly ResultColumn[],
): Pick<Select, "groupBy" | "groupingSets"> {
  const [first] = given;
  const keys = withRollup ? given : first?.kind === "call" && first.name === "rollup" ? first.args : undefined;
  if (!keys) return { groupBy: given };
  const groupingSets = keys.flatMap((key) => {
    const position = key.kind === "literal" && typeof key.value === "number" ? columns[key.value - 1] : undefined;
    const result = position?.kind === "expr" ? position.expr : aliased(key, columns);
    const unknown: Expr[] = readsColumn(result ?? key) ? [] : [{ kind: "opaque", at: key.at, operands: [] }];
    return [key, ...(result ? [result] : []), ...unknown];
  });
  return { groupBy: [], groupingSets };
}
