import { type Answer, NOTHING, type Point, type Route, type Selection } from "./plan.ts";
import { isPossible } from "./routes.ts";

export interface Combination {
  readonly selection: Selection;
  /** The conditions that lead to it. */
  readonly answers: readonly Answer[];
}

/** A route, with the answers that other points also depend on set apart. */
interface Step extends Route {
  readonly shared: readonly Answer[];
}

/** An outcome that a combination must have. */
export type Pin = readonly [point: Point, outcome: number];

/** A search that backtracks this often has conditions that contradict each other in too many ways. */
const MAX_STEPS = 2_000_000;

/** Finds the combinations of a plan's points in which every test of one value agrees. */
export class Combinations {
  private readonly points: readonly Point[];
  private readonly steps: readonly (readonly Step[])[];

  constructor(points: readonly Point[]) {
    this.points = points;
    const users = new Map<string, Set<Point>>();
    for (const point of points) {
      for (const { test } of point.routes.flatMap((route) => route.answers))
        users.set(test.subject, (users.get(test.subject) ?? new Set()).add(point));
    }
    this.steps = points.map(({ routes }) => {
      const distinct = new Map<string, Step>();
      for (const route of routes) {
        const shared = route.answers.filter(({ test }) => users.get(test.subject)!.size > 1);
        const key = shared.length
          ? JSON.stringify([route.outcome, shared.map(({ test, yes }) => [test.subject, test.is, yes])])
          : String(route.outcome);
        if (!distinct.has(key)) distinct.set(key, { ...route, shared });
      }
      // Absent comes first, so that the first combination is the plainest.
      return [...distinct.values()].toSorted((a, b) => a.outcome - b.outcome);
    });
  }

  outcomesOf(point: Point): number[] {
    return [...new Set(this.steps[point.index]!.map((step) => step.outcome))];
  }

  /** All of them, or nothing if there are more than `limit`. */
  all(limit: number): Combination[] | undefined {
    const found = new Map<string, Combination>();
    const complete = this.search(new Map(), false, (combination) => {
      const key = combination.selection.join();
      if (!found.has(key)) found.set(key, combination);
      return found.size > limit;
    });
    return complete ? [...found.values()] : undefined;
  }

  /** One that has the pinned outcomes, with all else as far as possible absent, or with `on` present. */
  with(pins: readonly Pin[], on: boolean): Combination | undefined {
    const pinned = new Map<Point, number>();
    for (const pin of pins) {
      for (let each: Point["under"] = { point: pin[0], outcome: pin[1] }; each; each = each.point.under) {
        if ((pinned.get(each.point) ?? each.outcome) !== each.outcome) return undefined;
        pinned.set(each.point, each.outcome);
      }
    }
    let result: Combination | undefined;
    this.search(pinned, on, (combination) => !!(result = combination));
    return result;
  }

  /** Calls `found` until it returns true, and says whether the search ran to its end. */
  private search(
    pinned: ReadonlyMap<Point, number>,
    on: boolean,
    found: (combination: Combination) => boolean,
  ): boolean {
    // Pinned points go first, so that a contradiction shows at once.
    const order = pinned.size
      ? [...this.points.filter((point) => pinned.has(point)), ...this.points.filter((point) => !pinned.has(point))]
      : this.points;
    const selection: (number | undefined)[] = Array.from({ length: order.length });
    const taken: Step[] = [];
    const answers: Answer[] = [];
    let budget = MAX_STEPS;

    const visit = (position: number): boolean => {
      const point = order[position];
      if (!point) return found({ selection: [...selection], answers: taken.flatMap((step) => step.answers) });
      if (--budget < 0) return true;
      selection[point.index] = undefined;
      if (point.under && selection[point.under.point.index] !== point.under.outcome) return visit(position + 1);
      const steps = this.steps[point.index]!;
      for (const step of on && steps[0]?.outcome === NOTHING
        ? steps.toSorted((a, b) => Number(a.outcome === NOTHING) - Number(b.outcome === NOTHING))
        : steps) {
        if ((pinned.get(point) ?? step.outcome) !== step.outcome) continue;
        const count = answers.length;
        if (step.shared.every((next) => isPossible(answers, next) && answers.push(next))) {
          selection[point.index] = step.outcome;
          taken.push(step);
          if (visit(position + 1)) return true;
          taken.pop();
        }
        answers.length = count;
      }
      return false;
    };
    return !visit(0);
  }
}
