/** Values by cell. A cell that a combination lacks agrees with anything. */
export type Cells = ReadonlyMap<number, string>;

/** Merges the rows that share a key, or gives nothing if two of them disagree. */
export function groupCells(
  keys: readonly string[],
  rows: readonly Cells[],
): Map<string, Map<number, string>> | undefined {
  const groups = new Map<string, Map<number, string>>();
  for (const [index, row] of rows.entries()) {
    let group = groups.get(keys[index]!);
    if (!group) groups.set(keys[index]!, (group = new Map()));
    for (const [cell, value] of row) {
      if ((group.get(cell) ?? value) !== value) return undefined;
      group.set(cell, value);
    }
  }
  return groups;
}

/** A smallest subset of `candidates` whose choices alone decide every cell. */
export function findDeciders<T>(
  candidates: readonly T[],
  rows: readonly Cells[],
  keyOf: (row: number, deciders: ReadonlySet<T>) => string,
): Set<T> {
  const deciders = new Set<T>();
  const suffices = (): boolean =>
    !!groupCells(
      rows.map((_, row) => keyOf(row, deciders)),
      rows,
    );
  if (suffices()) return deciders;
  for (const candidate of candidates) deciders.add(candidate);
  for (const candidate of candidates.toReversed()) {
    deciders.delete(candidate);
    if (!suffices()) deciders.add(candidate);
  }
  return deciders;
}
