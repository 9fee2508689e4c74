import type { Args, Descriptor, Limits, Site, Statement } from "./descriptor.ts";
import { fail } from "./error.ts";

// A symbol cannot come out of JSON.parse, and a registered one is shared by two copies of this package.
export const SITE: unique symbol = /* @__PURE__ */ Symbol.for("typed-sql.site");

export interface RuntimeFragment<S extends Site = Site> {
  readonly [SITE]: S;
  readonly holes: readonly unknown[];
}

export function fragment(site: Site, holes: readonly unknown[]): RuntimeFragment {
  return { [SITE]: site, holes };
}

/** Stands in for `sql.and` and the like at one call. */
export function caller(site: Site): (...holes: unknown[]) => RuntimeFragment {
  return (...holes) => fragment(site, holes);
}

export function siteOf(value: unknown): Site | undefined {
  return (value as RuntimeFragment | undefined)?.[SITE];
}

export function isNothing(value: unknown): boolean {
  return value === false || value == null || value === "";
}

export function unexpectedFragment(): never {
  return fail("invalid-fragment", "a hole holds something other than the fragments that it was compiled for");
}

/** The values of a fragment that must have come from the site `id`. */
export function inside(value: unknown, id: string): readonly unknown[] {
  return siteOf(value)?.id === id ? (value as RuntimeFragment).holes : unexpectedFragment();
}

export function statementsOf(
  descriptor: Descriptor,
  holes: readonly unknown[],
  args: Args,
  limits?: Limits,
): Statement[] {
  return descriptor.build
    ? descriptor.build(holes, args, limits)
    : [{ text: descriptor.text, params: descriptor.bind(holes, args), shape: descriptor }];
}

export class RuntimeQuery implements RuntimeFragment<Descriptor> {
  declare readonly [SITE]: Descriptor;
  declare readonly holes: readonly unknown[];

  constructor(descriptor: Descriptor, holes: readonly unknown[]) {
    this[SITE] = descriptor;
    this.holes = holes;
  }

  get text(): string {
    const descriptor = this[SITE];
    return descriptor.build ? descriptor.build(this.holes, undefined, undefined, true)[0]!.text : descriptor.text;
  }

  get values(): unknown[] {
    return statementsOf(this[SITE], this.holes, undefined)[0]!.params;
  }
}

export function query(descriptor: Descriptor, holes: readonly unknown[]): RuntimeQuery {
  return new RuntimeQuery(descriptor, holes);
}

/** The descriptor of something that a user asked a database of `dialect` to run. */
export function descriptorOf(value: unknown, dialect: string): Descriptor {
  const site = siteOf(value) as Descriptor | undefined;
  if (!site?.text && !site?.build) fail("invalid-fragment", "expected a query, not a string or a fragment");
  if (site.dialect && site.dialect !== dialect) {
    fail(
      "wrong-dialect",
      `compiled for ${site.dialect}, run on ${dialect}; use another connection, or set "dialect" in the config`,
    );
  }
  return site;
}
