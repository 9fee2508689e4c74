import type { Note } from "../diagnostics/diagnostic.ts";
import { labelOf } from "./composer.ts";
import type { Trail } from "./plan.ts";

/** Says how a fragment got into a query: "in the fragment a, used by b at file:line:column". */
export function notesFor(trail: Trail): Note[] {
  const templates: Trail[] = [];
  for (let each: Trail | undefined = trail; each; each = each.outer)
    if (
      !each.outer ||
      ((each.site.kind === "query" || each.site.kind === "fragment") && (!templates.length || labelOf(each.site)))
    )
      templates.push(each);
  return templates.slice(0, -1).map((inner, index) => {
    const outer = templates[index + 1]!;
    const name = labelOf(inner.site);
    return {
      text: `in ${name ? `the ${inner.site.kind} ${name}` : `a ${inner.site.kind}`}, used by ${labelOf(outer.site) ?? `a ${outer.site.kind}`}`,
      at: inner.usedAt,
    };
  });
}
