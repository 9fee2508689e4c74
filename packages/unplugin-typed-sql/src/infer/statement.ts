import type { Span } from "../model/span.ts";
import type { Statement } from "../model/tree.ts";
import type { Context, Findings, Relation } from "./context.ts";
import { withCtes } from "./ctes.ts";
import { checkReturned } from "./loose-columns.ts";
import { findOptionalParams } from "./optional-params.ts";
import { inferQuery, OPEN_RELATION } from "./query.ts";
import { rootContext } from "./root-context.ts";
import type { Schema } from "./schema.ts";
import { settleParams } from "./settle-params.ts";
import { Sightings } from "./sightings.ts";
import { inferInsert, inferMerge, inferUpdateOrDelete } from "./writes.ts";

/** What is known of a statement's parameters beforehand. Each is named by where it starts. */
export interface Placeholders {
  readonly lists: ReadonlySet<number>;
  /** Parameters that are given the same value. */
  readonly groups: readonly (readonly number[])[];
  /** Parts of groups that also have one TypeScript type. */
  readonly twins?: readonly (readonly number[])[];
  /** Those to which the source gives a type of their own. */
  readonly asserted?: ReadonlySet<number>;
  /** The origins that a comment says take null. */
  readonly takesNull?: ReadonlySet<string>;
  readonly count: number;
  readonly stated?: Findings["stated"];
}

export interface Inference {
  readonly relation: Relation;
  readonly findings: Findings;
  /** Parameters that stand for one value that may be null. */
  readonly optional: readonly (readonly number[])[];
}

export function infer(
  statement: Statement,
  schema: Schema,
  placeholders: Placeholders,
  untrusted: readonly Span[],
  keepsSightings = false,
): Inference {
  const optional = placeholders.count ? findOptionalParams(statement, placeholders.groups) : [];
  const { lists, stated } = placeholders;
  return settleParams(placeholders, (settled) => {
    const sightings = keepsSightings ? new Sightings() : undefined;
    const given = { lists, stated, optional: new Set(optional.flat()), untrusted, settled, sightings };
    const context = rootContext(schema, given);
    const relation = inferRelation(statement, context);
    checkReturned(relation, context);
    return { relation, findings: context.findings, optional };
  });
}

export function inferRelation(statement: Statement, outer: Context): Relation {
  if (statement.kind === "query") return inferQuery(statement, outer);
  outer.findings.writes = true;
  if (statement.kind === "other") {
    if (statement.inner) inferRelation(statement.inner, outer);
    outer.findings.stars.clear();
    return OPEN_RELATION;
  }
  return withCtes(statement.with, outer, (context) => {
    if (statement.kind === "insert") return inferInsert(statement, context);
    return statement.kind === "merge" ? inferMerge(statement, context) : inferUpdateOrDelete(statement, context);
  });
}
