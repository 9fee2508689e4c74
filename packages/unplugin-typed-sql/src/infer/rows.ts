import type { Field } from "../model/sql-type.ts";
import { type Context, newId, type Rows, type ScopeColumn, type Source } from "./context.ts";
import { NO_FACTS } from "./facts.ts";

export const NO_ROWS: Rows = { sources: [], columns: [], facts: NO_FACTS };

interface Described extends Field {
  readonly hidden?: boolean;
  readonly outlivesRow?: boolean;
  readonly anonymous?: boolean;
  readonly aliasOf?: string;
}

/** Brings columns into scope under one name. */
export function sourceOf(
  fields: readonly Described[],
  source: Omit<Source, "columns" | "star" | "guards" | "renamed">,
  context: Context,
  renamed?: readonly string[],
): Source {
  const prefix = newId(context);
  const columns = fields.map((field, index): ScopeColumn => ({
    id: `${prefix}.${field.aliasOf === undefined ? index : fields.findIndex(({ name }) => name === field.aliasOf)}`,
    name: renamed?.[index] ?? field.name,
    type: field.type,
    nullable: field.nullable,
    origins: field.origins,
    guards: [],
    hidden: field.hidden,
    outlivesRow: field.outlivesRow,
    comparable: false,
    baseTyped: false,
    anonymous: field.anonymous && renamed?.[index] === undefined,
    source: source.name,
    schema: source.schema,
    madeFrom: field,
    stored: source.stored,
  }));
  return { columns, star: undefined, guards: [], renamed: !!renamed?.length, ...source };
}

// Optional members are written out here and in `sideBySide`, as V8 is quicker on objects that have the same keys.
export function rowsOf(source: Source): Rows {
  return { sources: [source], columns: source.columns, facts: NO_FACTS, neverEmpty: undefined };
}

export function sideBySide(left: Rows, right: Rows): Rows {
  return {
    sources: [...left.sources, ...right.sources],
    columns: [...left.columns, ...right.columns],
    facts: [...left.facts, ...right.facts],
    neverEmpty: undefined,
  };
}

export function isOpen(rows: Rows): boolean {
  return rows.sources.some((source) => source.open);
}
