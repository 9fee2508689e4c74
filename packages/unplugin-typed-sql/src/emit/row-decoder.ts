import type { Checked, CheckedColumn } from "../check/checked.ts";
import { convertNullable, propertyKey, stringLiteral } from "../dialects/decoder-code.ts";
import { type Dialect, runtime } from "../dialects/dialect.ts";

function cellCode(column: CheckedColumn, index: number, dialect: Dialect): string {
  const name = stringLiteral(column.name);
  const raw = column.asserted ? runtime("notNull", `r[${index}]`, name) : `r[${index}]`;
  return convertNullable(column, raw, (type, value) => dialect.decoder(type, value, name));
}

function restCode(known: readonly CheckedColumn[], rest: CheckedColumn, dialect: Dialect): string {
  const names = known.map((column) => stringLiteral(column.name));
  const cells = known.map((column, index) => cellCode(column, index, dialect));
  const read = convertNullable(rest, "v", (type, value) => dialect.decoder(type, value, "name"));
  return `byName: (names) => ${runtime("withRest", "names", `[${names.join(", ")}]`, `(r) => [${cells.join(", ")}]`, `(v, name) => ${read}`)}`;
}

function shapeCode(columns: readonly CheckedColumn[], byName: boolean, dialect: Dialect): string {
  if (!columns.length) return "";
  if (columns.at(-1)!.rest) return restCode(columns.slice(0, -1), columns.at(-1)!, dialect);
  const cells = columns.map((column, index) => cellCode(column, index, dialect));
  // Of two columns with one name, where that was let pass, the last is kept.
  const fields = new Map(columns.map((column, index) => [column.name, `${propertyKey(column.name)}: ${cells[index]}`]));
  const decoders = `row: (r) => ({ ${[...fields.values()].join(", ")} }), tuple: (r) => [${cells.join(", ")}]`;
  const exact = columns.some((column) => dialect.needsExactIntegers(column.type)) ? ", exact: true" : "";
  if (!byName) return decoders + exact;
  return `byName: (names) => ${runtime("reordered", "names", `[${columns.map((column) => stringLiteral(column.name)).join(", ")}]`, `{ ${decoders} }`)}${exact}`;
}

/** For each combination, the fields of its descriptor that decode rows. Rows that differ only in nullability share them. */
export function rowDecoders(combinations: readonly Checked[], dialect: Dialect): string[] {
  const only = combinations.length === 1 ? combinations[0] : undefined;
  if (only) return [shapeCode(only.columns, only.analysis.byName, dialect)];
  const kinds = combinations.map(({ columns, analysis }) =>
    shapeCode(
      columns.map((column) => ({ ...column, nullable: false })),
      analysis.byName,
      dialect,
    ),
  );
  const codes = new Map<string, string>();
  for (const kind of new Set(kinds)) {
    const alike = combinations.filter((_, index) => kinds[index] === kind);
    const columns = alike[0]!.columns.map((column, index) => ({
      ...column,
      nullable: alike.some((each) => each.columns[index]!.nullable),
    }));
    codes.set(kind, shapeCode(columns, alike[0]!.analysis.byName, dialect));
  }
  return kinds.map((kind) => codes.get(kind)!);
}
