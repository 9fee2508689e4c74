import type { Column, Table } from "../model/catalog.ts";
import type { SqlType, Typed } from "../model/sql-type.ts";
import { enter } from "./context.ts";
import { inferExpr } from "./expression.ts";
import { rootContext } from "./root-context.ts";
import { reconcile } from "./reconcile.ts";
import { rowsOf, sourceOf } from "./rows.ts";
import type { Schema } from "./schema.ts";
import { inferRelation } from "./statement.ts";

function refine(column: Column, inferred: Typed): Column {
  const declared: SqlType | undefined = column.type.kind === "unknown" && !column.type.format ? undefined : column.type;
  return {
    ...column,
    type: column.chosen ? column.type : reconcile(declared, inferred.type),
    nullable: column.nullable && inferred.nullable,
  };
}

/** A table's columns, with what the SQL of a view or of a generated column says about them. */
export function inferDerivedColumns(table: Table, schema: Schema): { columns: readonly Column[]; writes: boolean } {
  const context = rootContext(schema);
  if (table.definition !== undefined) {
    const parsed = schema.rules.parse(table.definition);
    const statement = parsed?.kind === "other" ? parsed.inner : parsed;
    const relation = statement && inferRelation(statement, context);
    const known = relation && !relation.open && relation.columns.length === table.columns.length;
    const columns = known
      ? table.columns.map((column, index) => refine(column, relation.columns[index]!))
      : table.columns;
    return { columns, writes: !relation || context.findings.writes };
  }

  let columns = table.columns;
  const generated = columns.filter((column) => column.expression !== undefined);
  // Generated columns may read each other in any order; each round settles at least one more.
  for (let round = 0; round < Math.min(generated.length, 8); round++) {
    const inner = enter(context, rowsOf(sourceOf(columns, { name: table.name }, context)));
    columns = table.columns.map((column) => {
      const parsed = column.expression === undefined ? undefined : schema.rules.parse(`SELECT ${column.expression}`);
      const result = parsed?.kind === "query" && parsed.body.kind === "select" ? parsed.body.columns[0] : undefined;
      if (result?.kind !== "expr") return column;
      const value = inferExpr(result.expr, inner);
      // The column's own type may convert the value, so only a column with none takes the expression's.
      return column.type.kind === "unknown"
        ? refine(column, value)
        : { ...column, nullable: column.nullable && value.nullable };
    });
  }
  return { columns, writes: false };
}
