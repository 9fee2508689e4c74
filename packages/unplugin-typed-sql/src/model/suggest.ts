import { distance } from "fastest-levenshtein";

function sortedLetters(word: string): string {
  return Array.from(word).toSorted().join("");
}

/** The candidate that `name` is most likely a misspelling of. */
export function closest(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bestScore = Math.max(1, Math.ceil(wanted.length / 3)) + 0.5;
  for (const candidate of candidates) {
    if (candidate === name) continue;
    const folded = candidate.toLowerCase();
    let score = distance(wanted, folded);
    // Two swapped letters are one slip, though they are two edits.
    if (score === 2 && sortedLetters(wanted) === sortedLetters(folded)) score = 0.9;
    if (score < bestScore && score < wanted.length) [best, bestScore] = [candidate, score];
  }
  return best;
}

export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const match = closest(name, candidates);
  return match === undefined ? undefined : `did you mean "${match}"?`;
}
