// How a query with too many combinations is checked. Conditions in optional text prove nothing there,
// so a row's type can only depend on the few choices that are found below, and those are tried in full.
import type { Combination, Combinations, Pin } from "../compose/combinations.ts";
import { LIMITS, type Plan, type Point } from "../compose/plan.ts";
import { type Location, refuse } from "../diagnostics/diagnostic.ts";
import { contains, overlaps, type Span } from "../model/span.ts";
import type { Checked } from "./checked.ts";
import { type Cells, findDeciders } from "./deciders.ts";

function choicePoints(plan: Plan, space: Combinations): Point[] {
  return plan.points.filter((point) => space.outcomesOf(point).length > 1);
}

/** None on, all on, each alone and every pair. */
export function samplesOf(plan: Plan, space: Combinations, at: Location): Combination[] {
  const base = space.with([], false);
  const pins = choicePoints(plan, space).flatMap((point) =>
    space
      .outcomesOf(point)
      .flatMap((outcome): Pin[] => (base?.selection[point.index] === outcome ? [] : [[point, outcome]])),
  );
  if (pins.length > LIMITS.alternatives) {
    refuse({
      code: "too-large",
      message: `this query has ${pins.length} optional parts, and at most ${LIMITS.alternatives} can be checked`,
      at,
      hint: "split it into several queries",
    });
  }
  const pairs = pins.flatMap((first, index) => pins.slice(index + 1).map((second) => [first, second]));
  return [
    base,
    space.with([], true),
    ...pins.map((pin) => space.with([pin], false)),
    ...pairs.map((pair) => space.with(pair, false)),
  ].filter((each) => each !== undefined);
}

/** Choices that could act on a row's type only together, so that no pair would show it. */
function suspects({ rendered, analysis: { outline } }: Checked, space: Combinations): Point[] {
  if (!outline) return [];
  return rendered.marks.flatMap(({ point, start, end }) => {
    const text = rendered.text.slice(start, end);
    const span: Span = { start: end - text.trimStart().length, end: start + text.trimEnd().length };
    if (!point || span.start >= span.end || outline.predicates.some((predicate) => contains(predicate, span)))
      return [];
    const inResult =
      outline.results.some((result) => overlaps(result, span) && !contains(span, result)) &&
      !outline.predicates.some((predicate) => overlaps(predicate, span));
    const picksTable =
      space.outcomesOf(point).filter((outcome) => outcome >= 0).length > 1 &&
      outline.tables.some((table) => overlaps(table, span));
    return inResult || picksTable ? point : [];
  });
}

/** Every combination of the choices that the row's type or the final SQL depends on. */
export function shapeCombinations(
  plan: Plan,
  space: Combinations,
  checked: readonly Checked[],
  at: Location,
): Combination[] {
  const ids = new Map<object, number>();
  const idOf = (node: object): number => ids.get(node) ?? ids.set(node, ids.size + 1).size;
  const rows = checked.map(
    ({ columns, analysis, texts, params }): Cells =>
      new Map([
        [0, JSON.stringify([columns, analysis.byName])],
        ...texts.map(([node, text]): [number, string] => [idOf(node), text]),
        ...params.map(([node, { binding }]): [number, string] => [
          idOf(node),
          `${binding.encoder} ${binding.before} ${binding.after}`,
        ]),
      ]),
  );
  const deciders = findDeciders(choicePoints(plan, space), rows, (row, points) =>
    [...points].map((point) => checked[row]!.selection[point.index]).join(),
  );
  for (const each of checked) for (const point of suspects(each, space)) deciders.add(point);

  let products: Pin[][] = [[]];
  for (const point of [...deciders].toSorted((a, b) => a.index - b.index)) {
    products = products.flatMap((pins) => {
      const extended = space
        .outcomesOf(point)
        .map((outcome): Pin[] => [...pins, [point, outcome]])
        .filter((each) => space.with(each, false));
      return point.under && space.with(pins, false)?.selection[point.index] === undefined
        ? [pins, ...extended]
        : extended;
    });
    if (products.length > LIMITS.combinations) {
      refuse({
        code: "unstable-shape",
        message: `the row's shape depends on more than ${LIMITS.combinations} combinations, so its type cannot be established`,
        at,
        hint: "select a fixed list of columns and keep only the filters optional, or pick among a few whole shapes with sql.match",
        notes: [...deciders].slice(0, 5).map((each) => ({ text: "it depends on the hole", at: each.at })),
      });
    }
  }
  return deciders.size
    ? products.flatMap((pins) => [space.with(pins, false), space.with(pins, true)]).filter((each) => each !== undefined)
    : [];
}
