/**
 * What a condition proves. A fact is the id of a column or an expression that is not NULL, or of
 * an outer join's side that has a row, or of a claim that holds (see proof.ts).
 */
export type Facts = readonly string[];

export const NO_FACTS: Facts = [];

export function isClaim(fact: string): boolean {
  return fact.startsWith("?");
}

export function allOf(groups: readonly Facts[]): Facts {
  const present = groups.filter((group) => group.length);
  if (present.length <= 1) return present[0] ?? NO_FACTS;
  const all = new Set<string>();
  for (const group of present) for (const fact of group) all.add(fact);
  return [...all];
}

/** What holds whichever of the groups does. */
export function commonTo([first = NO_FACTS, ...rest]: readonly Facts[]): Facts {
  return first.filter((fact) => rest.every((group) => group.includes(fact)));
}
