// Warns where a query relies on a type that is in doubt.
import type { Problem } from "../model/problem.ts";
import type { Span } from "../model/span.ts";
import type { Doubt, SqlType } from "../model/sql-type.ts";
import type { Context, Relation } from "./context.ts";

function warn(
  type: SqlType,
  when: Doubt["when"],
  at: Span,
  { findings }: Context,
  more?: Pick<Problem, "hint" | "tooLarge">,
): void {
  const doubt = type.kind === "scalar" ? type.doubt : undefined;
  if (doubt?.when !== when) return;
  const { code, message, hint = more?.hint } = doubt;
  // Once for each column is enough.
  const key = `${message} ${hint} ${more?.tooLarge}`;
  if (!findings.problems.has(key)) findings.problems.set(key, { ...more, code, warning: true, message, hint, at });
}

export function checkRead(type: SqlType, at: Span, context: Context): void {
  warn(type, "used", at, context);
}

export function checkCompared(type: SqlType, at: Span, context: Context): void {
  warn(type, "compared", at, context);
}

export function checkReturned({ columns }: Relation, context: Context): void {
  for (const { name, named, type, at } of columns) {
    if (!at) continue;
    const comment = `/* typed-sql-column ${named ? name : "name"}: bigint */`;
    const hint = `${named ? "" : "name the column and "}choose bigint for it: ${comment}`;
    warn(type, "returned", at, context, { hint, tooLarge: name });
  }
}
