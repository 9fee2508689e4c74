// What a JavaScript expression can hold, as far as the compiler needs to know.
import type * as t from "@babel/types";
import type { Location } from "../diagnostics/diagnostic.ts";
import type { Binding } from "../scan/bindings.ts";
import type { HelperName, SiteNode, SourceModule } from "../scan/module.ts";
import type { Annotation } from "./annotations.ts";

export type Primitive = string | number | boolean | null | undefined;

/** A question about a run-time value. Tests with one `subject` are about the same value. */
export interface Test {
  readonly subject: string;
  /** The subject as the user wrote it. Unset for a choice that no condition in the source names. */
  readonly label: string | undefined;
  readonly is: "truthy" | "nullish" | { readonly equals: Primitive };
}

export type SiteKind = "query" | "fragment" | "unchecked" | HelperName;

/** A place that makes a query or a fragment. */
export interface Site {
  readonly kind: SiteKind;
  readonly id: string;
  readonly node: SiteNode;
  readonly module: SourceModule;
  /** The argument of `sql(…)`. */
  readonly name?: { readonly value: string | undefined; readonly at: Location };
}

/** Where an expression is evaluated: its module, and the call whose arguments are in scope. */
export interface Env {
  readonly module: SourceModule;
  readonly id: number;
  readonly values: Map<Binding | t.Node, Held>;
  readonly frame?: {
    readonly fn: t.Function;
    readonly args: readonly Held[];
    /** Arguments from here on come from a spread. */
    readonly spread?: Held;
    readonly closure: Env;
    readonly call: t.Node;
    readonly caller: Env;
  };
}

/** Why a value that may be a fragment could not be followed. */
export interface Untraced {
  readonly why: string;
  readonly fix: string;
  readonly cycle?: boolean;
}

export interface Opaque {
  readonly kind: "opaque";
  readonly subject: string;
  readonly label: string;
  readonly untraced?: Untraced;
  /** The specifier of the import that it comes from, where that could not be read. */
  readonly from?: string;
  readonly annotation?: Annotation;
}

export interface Constant {
  readonly kind: "constant";
  readonly value: Primitive;
  /** Set for a constant in a variable. Tests on it are taken both ways, as they are for its declared type. */
  readonly variable?: Opaque;
  /** Stands where a fragment may. */
  readonly nothing?: boolean;
}

export interface Branch {
  readonly kind: "branch";
  /** A boolean is a test with a known answer. The other arm is kept, as TypeScript still sees its type. */
  readonly test: Test | boolean;
  readonly yes: Held;
  readonly no: Held;
  readonly size: number;
  /** Whether a leaf is something other than a plain value. */
  readonly structured: boolean;
}

export interface ArrayHeld {
  readonly kind: "array";
  readonly items: readonly Held[];
  /** The array is exactly these items in this order. Otherwise each stands for any number of its kind. */
  readonly exact: boolean;
  /** An item may be there more than once. */
  readonly repeats?: boolean;
}

export type Held =
  | Opaque
  | Constant
  | Branch
  | ArrayHeld
  /** Control never gets here. */
  | { readonly kind: "never" }
  /** Undefined that the types rule out, as for a key that an object lacks. `??` can still catch it. */
  | { readonly kind: "missing" }
  /** Some falsy value, as `a && b` gives. */
  | { readonly kind: "falsy" }
  | { readonly kind: "site"; readonly site: Site; readonly env: Env }
  | { readonly kind: "tag"; readonly tag: SiteKind | "runtime"; readonly name?: Site["name"] }
  | { readonly kind: "namespace"; readonly module: SourceModule }
  /** `variable` is set once it has been stored in one, after which other code may change it. */
  | {
      readonly kind: "object";
      readonly node: t.ObjectExpression | t.TSEnumDeclaration;
      readonly env: Env;
      readonly variable?: Opaque;
    }
  | { readonly kind: "class"; readonly node: t.Class; readonly env: Env; readonly instance: boolean }
  | { readonly kind: "function"; readonly node: t.Function; readonly env: Env };

export const NEVER: Held = { kind: "never" };
export const MISSING: Held = { kind: "missing" };
export const FALSY: Held = { kind: "falsy" };

export function constant(value: Primitive): Constant {
  return { kind: "constant", value };
}

export const TRUE: Held = constant(true);
export const FALSE: Held = constant(false);

function sizeOf(held: Held): number {
  return held.kind === "branch" ? held.size : 1;
}

export function isStructured(held: Held): boolean {
  if (held.kind === "branch") return held.structured;
  return held.kind === "opaque" ? !!held.untraced : !["constant", "never", "missing", "falsy"].includes(held.kind);
}

export function branch(test: Test | boolean, yes: Held, no: Held): Held {
  if (yes === no) return yes;
  if (typeof test === "boolean" && !isStructured(test ? no : yes)) return test ? yes : no;
  return {
    kind: "branch",
    test,
    yes,
    no,
    size: sizeOf(yes) + sizeOf(no),
    structured: isStructured(yes) || isStructured(no),
  };
}

export function mapLeaves(held: Held, map: (leaf: Held) => Held, seen = new Map<Held, Held>()): Held {
  if (held.kind === "never") return held;
  let result = seen.get(held);
  if (!result)
    seen.set(
      held,
      (result =
        held.kind === "branch"
          ? branch(held.test, mapLeaves(held.yes, map, seen), mapLeaves(held.no, map, seen))
          : map(held)),
    );
  return result;
}

/** With `live`, arms that a known answer rules out are skipped. */
export function leavesOf(held: Held, live = false): Held[] {
  const seen = new Set<Held>();
  const visit = (each: Held): void => {
    if (seen.has(each)) return;
    seen.add(each);
    if (each.kind !== "branch") return;
    if (!live || each.test !== false) visit(each.yes);
    if (!live || each.test !== true) visit(each.no);
  };
  visit(held);
  return [...seen].filter((each) => each.kind !== "branch" && each.kind !== "never");
}

/** The one thing that an expression holds, if there is only one. */
export function soleLeaf(held: Held): Held | undefined {
  if (held.kind !== "branch") return held;
  const leaves = leavesOf(held, true);
  return leaves.length === 1 ? leaves[0] : undefined;
}

export function constantOf(held: Held): Constant | undefined {
  const leaf = soleLeaf(held);
  return leaf?.kind === "constant" ? leaf : undefined;
}

export function answer(is: Test["is"], value: Primitive): boolean {
  if (is === "truthy") return !!value;
  if (is === "nullish") return value == null;
  // A key reaches an object as a string, so 1 and "1" count as one value.
  return value === is.equals || (value != null && is.equals != null && String(value) === String(is.equals));
}

function testOf(leaf: Held, is: Test["is"]): Test | boolean {
  const unknown = leaf.kind === "opaque" ? leaf : leaf.kind === "constant" ? leaf.variable : undefined;
  if (unknown) return { subject: unknown.subject, label: unknown.label, is };
  if (leaf.kind === "constant") return answer(is, leaf.value);
  if (leaf.kind === "missing") return answer(is, undefined);
  if (leaf.kind !== "falsy") return is === "truthy";
  return is === "truthy" || (is !== "nullish" && is.equals)
    ? false
    : { subject: `?${++unnamed}`, label: undefined, is: "truthy" };
}

/** Asks `is` of each leaf. */
export function split(held: Held, is: Test["is"], yes: (leaf: Held) => Held, no: (leaf: Held) => Held): Held {
  return mapLeaves(held, (leaf) => branch(testOf(leaf, is), yes(leaf), no(leaf)));
}

export function choose(condition: Held, yes: Held, no: Held, is: Test["is"] = "truthy"): Held {
  return yes === no
    ? yes
    : split(
        condition,
        is,
        () => yes,
        () => no,
      );
}

let unnamed = 0;

/** One of the options, by no condition that can be named. */
export function anyOf(options: readonly Held[]): Held {
  const live: Held[] = [...new Set(options)].filter((option) => option.kind !== "never");
  return live.length
    ? live.reduceRight((no, yes) => branch({ subject: `?${++unnamed}`, label: undefined, is: "truthy" }, yes, no))
    : NEVER;
}
