import { type Location, refuse } from "../diagnostics/diagnostic.ts";
import { answer, type Held, type Primitive } from "../trace/held.ts";
import { type Answer, LIMITS, type Route } from "./plan.ts";

/** One value of each kind that a test can tell apart, beside those that it names. */
const REPRESENTATIVES: readonly Primitive[] = [undefined, null, Number.NaN, "\0"];

/** Whether some value of `next`'s subject gives that answer and all the earlier ones. */
export function isPossible(earlier: readonly Answer[], next: Answer): boolean {
  const same = earlier.filter(({ test }) => test.subject === next.test.subject);
  if (!same.length) return true;
  same.push(next);
  const named = same.flatMap(({ test }) => (typeof test.is === "object" ? [test.is.equals] : []));
  return [...named, ...REPRESENTATIVES].some((value) => same.every(({ test, yes }) => answer(test.is, value) === yes));
}

/** Each way through the conditions of `held`. A leaf with no outcome cannot happen. */
export function routesOf(held: Held, outcomeOf: (leaf: Held) => number | undefined, at: Location): Route[] {
  const routes: Route[] = [];
  let steps = 0;
  const visit = (each: Held, answers: readonly Answer[]): void => {
    if (each.kind !== "branch") {
      const outcome = each.kind === "never" || each.kind === "missing" ? undefined : outcomeOf(each);
      if (outcome !== undefined) routes.push({ outcome, answers });
      if (++steps > LIMITS.routes)
        refuse({
          code: "too-large",
          message: `there are more than ${LIMITS.routes} ways through the conditions of this hole`,
          at,
          hint: "give each optional part a hole of its own, or collect them with sql.and or sql.join",
        });
    } else if (typeof each.test === "boolean") {
      visit(each.test ? each.yes : each.no, answers);
    } else {
      for (const yes of [true, false]) {
        const next = { test: each.test, yes };
        if (isPossible(answers, next)) visit(yes ? each.yes : each.no, [...answers, next]);
      }
    }
  };
  visit(held, []);
  return routes;
}

export function describeAnswer({ test: { label, is }, yes }: Answer): string | undefined {
  if (label === undefined) return undefined;
  if (is === "truthy") return `\`${label}\` is ${yes ? "truthy" : "falsy"}`;
  return `\`${label}\` is ${yes ? "" : "not "}${is === "nullish" ? "null or undefined" : (JSON.stringify(is.equals) ?? "undefined")}`;
}
