import type { Param } from "../compose/plan.ts";
import { notesFor } from "../compose/trail.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import type { SqlType, Typed } from "../model/sql-type.ts";
import { inConflict, kindsOf } from "../model/value-kinds.ts";
import type { Checked } from "./checked.ts";

type Use = readonly [Param, Typed];

/** For each value of a statement that nothing could fit, two of its uses that show it. */
export function conflictsAmong(uses: readonly Use[]): (readonly [Use, Use])[] {
  if (uses.length < 2) return [];
  const bySubject = new Map<string, Use[]>();
  for (const use of uses) {
    const [{ subject, isAsserted }] = use;
    if (subject && !isAsserted) bySubject.set(subject.key, [...(bySubject.get(subject.key) ?? []), use]);
  }
  return [...bySubject.values()].flatMap((own) => {
    for (const [index, use] of own.entries()) {
      const other = own.slice(0, index).find(([, { type }]) => inConflict(type, use[1].type));
      if (other) return [[use, other] as const];
    }
    return [];
  });
}

const needs = (type: SqlType): string => kindsOf(type)!.join(" or ");

/** Warns of one value that stands in two places, where nothing could fit both. */
export function checkParamConflicts(combinations: readonly Checked[]): Diagnostic[] {
  const conflicts = combinations.flatMap(({ params }) => conflictsAmong(params));
  const distinct = new Map(conflicts.map((conflict) => [conflict[0][0].subject!.key, conflict]));
  return Array.from(distinct.values(), ([[param, here], [other, there]]) => ({
    code: "parameter-conflict",
    warning: true,
    message: `${param.label} must be ${needs(here.type)} here and ${needs(there.type)} elsewhere, so no value fits`,
    at: param.at,
    hint: "cast it in the SQL of one of the two places, or pass two values",
    notes: [{ text: `it must be ${needs(there.type)}`, at: other.at }, ...notesFor(param.trail)],
  }));
}
