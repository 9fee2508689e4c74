// Tracing evaluates JavaScript without running it. The result for an expression is an abstract value: all that the
// expression could be at run time. Where that depends on a condition, it is a tree of branches, whose ends are leaves.
import type * as t from "@babel/types";
import type { Location } from "../diagnostics/diagnostic.ts";
import type { Binding } from "../scan/bindings.ts";
import type { HelperName, SiteNode, SourceModule } from "../scan/module.ts";
import type { Annotation } from "./annotations.ts";
import { type Primitive, type Subject, unnamedSubject } from "./subject.ts";
import type { Reach } from "./tracer.ts";

/** A question about a run-time value. Tests with one `subject` are about the same value. */
export interface Test {
  readonly subject: Subject;
  /** The subject as the user wrote it. Unset for a branch that no condition in the source names. */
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
  /** The argument of `sql(…)` or `sqlFragment(…)`. */
  readonly name?: { readonly value: string | undefined; readonly at: Location };
}

/** Where an expression is evaluated: its module, and the call whose arguments are in scope. */
export interface Env {
  readonly module: SourceModule;
  readonly id: number;
  readonly values: Map<Binding | t.Node, AbstractValue>;
  readonly frame?: {
    readonly fn: t.Function;
    readonly args: readonly AbstractValue[];
    /** Arguments from here on come from a spread. */
    readonly spread?: AbstractValue;
    /** The instance on which a method was called. */
    readonly self?: ClassValue;
    readonly closure: Env;
    readonly call: t.Node;
    readonly caller: Env;
  };
}

/** Why a value that may be a fragment could not be followed. */
export interface Untraced {
  readonly why: string;
  readonly fix: string;
  /** Set for the result of a function that calls itself: the outer call, which this one repeats. */
  readonly cycle?: Env;
}

/** A value that is only known at run time. */
export interface Opaque {
  readonly kind: "opaque";
  readonly subject: Subject;
  readonly label: string;
  readonly untraced?: Untraced;
  /** The import that it comes from, where that could not be read. */
  readonly from?: { readonly specifier: string; readonly importer: SourceModule };
  readonly annotation?: Annotation;
  /** The call of JSON.stringify that made it, or its items. */
  readonly stringified?: Location;
  /** For a parameter, or a part of one: looks up what the project passes for it, if anything. */
  readonly passed?: (reach: Reach) => AbstractValue | undefined;
  /** The argument that it was passed as. */
  readonly passedAt?: Location;
}

export interface Constant {
  readonly kind: "constant";
  readonly value: Primitive;
  /** Set for a constant that is stored in a variable. A test of it may go either way, since TypeScript also allows both. */
  readonly variable?: Opaque;
  /** It stands for "no fragment", as the `undefined` of an optional fragment does, and is not a value to bind. */
  readonly nothing?: boolean;
  /** The argument that it was passed as. */
  readonly passedAt?: Location;
}

export interface Branch {
  readonly kind: "branch";
  /** A boolean is a test with a known answer. The other arm is kept, as TypeScript still sees its type. */
  readonly test: Test | boolean;
  readonly yes: AbstractValue;
  readonly no: AbstractValue;
  readonly size: number;
  /** Whether a leaf is something other than a plain value. */
  readonly structured: boolean;
}

export interface ArrayValue {
  readonly kind: "array";
  readonly items: readonly AbstractValue[];
  /** The array is exactly these items in this order. Otherwise its length is not known. */
  readonly exact: boolean;
  /** An item may be there more than once, and the items may be in any order. */
  readonly repeats?: boolean;
}

export interface ClassValue {
  readonly kind: "class";
  readonly node: t.Class;
  readonly env: Env;
  /** Tells one instance from another. It is unset for the class itself. */
  readonly instance?: Opaque;
  /** The `new` that made the instance. Without one, it may belong to a subclass. */
  readonly made?: t.Node;
  /** Only an annotation names the class, so the object may be a stand-in with the same members. */
  readonly isDeclared?: boolean;
  /** For `super`: the class above which members are looked up. */
  readonly above?: t.Node;
}

export interface FunctionValue {
  readonly kind: "function";
  readonly node: t.Function;
  readonly env: Env;
  /** The instance or the class from which a method was read. */
  readonly self?: ClassValue;
}

export type AbstractValue =
  | Opaque
  | Constant
  | Branch
  | ArrayValue
  /** Control never gets here. */
  | { readonly kind: "never" }
  /** An `undefined` that a well-typed program never sees, such as a key that an object lacks. `??` can still catch it. */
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
  | ClassValue
  | FunctionValue;

export const NEVER: AbstractValue = { kind: "never" };
export const MISSING: AbstractValue = { kind: "missing" };
export const FALSY: AbstractValue = { kind: "falsy" };

export function constant(value: Primitive): Constant {
  return { kind: "constant", value };
}

export const TRUE: AbstractValue = constant(true);
export const FALSE: AbstractValue = constant(false);

function sizeOf(traced: AbstractValue): number {
  return traced.kind === "branch" ? traced.size : 1;
}

export function isStructured(traced: AbstractValue): boolean {
  if (traced.kind === "branch") return traced.structured;
  return traced.kind === "opaque"
    ? !!traced.untraced
    : !["constant", "never", "missing", "falsy"].includes(traced.kind);
}

export function branch(test: Test | boolean, yes: AbstractValue, no: AbstractValue): AbstractValue {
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

export function mapLeaves(
  traced: AbstractValue,
  map: (leaf: AbstractValue) => AbstractValue,
  seen = new Map<AbstractValue, AbstractValue>(),
): AbstractValue {
  if (traced.kind === "never") return traced;
  let result = seen.get(traced);
  if (!result)
    seen.set(
      traced,
      (result =
        traced.kind === "branch"
          ? branch(traced.test, mapLeaves(traced.yes, map, seen), mapLeaves(traced.no, map, seen))
          : map(traced)),
    );
  return result;
}

/** With `live`, arms that a known answer rules out are skipped. */
export function leavesOf(traced: AbstractValue, live = false): AbstractValue[] {
  if (traced.kind !== "branch") return traced.kind === "never" ? [] : [traced];
  const seen = new Set<AbstractValue>();
  const visit = (each: AbstractValue): void => {
    if (seen.has(each)) return;
    seen.add(each);
    if (each.kind !== "branch") return;
    if (!live || each.test !== false) visit(each.yes);
    if (!live || each.test !== true) visit(each.no);
  };
  visit(traced);
  return [...seen].filter((each) => each.kind !== "branch" && each.kind !== "never");
}

/** The sites that a value, or an item of it, can be. */
export function sitesIn(traced: AbstractValue): Site[] {
  return leavesOf(traced).flatMap((leaf) =>
    leaf.kind === "array" ? leaf.items.flatMap(sitesIn) : leaf.kind === "site" ? leaf.site : [],
  );
}

/** A call of JSON.stringify that may have made a value, or an item of it. */
export function stringifiedIn(traced: AbstractValue): Location | undefined {
  return leavesOf(traced, true)
    .flatMap((leaf) =>
      leaf.kind === "array" ? leaf.items.map(stringifiedIn) : leaf.kind === "opaque" ? leaf.stringified : [],
    )
    .find(Boolean);
}

/** The one thing that an expression holds, if there is only one. */
export function soleLeaf(traced: AbstractValue): AbstractValue | undefined {
  if (traced.kind !== "branch") return traced;
  const leaves = leavesOf(traced, true);
  return leaves.length === 1 ? leaves[0] : undefined;
}

export function constantOf(traced: AbstractValue): Constant | undefined {
  const leaf = soleLeaf(traced);
  return leaf?.kind === "constant" ? leaf : undefined;
}

/** What a test gives for a known value. */
export function answer(is: Test["is"], value: Primitive): boolean {
  if (is === "truthy") return !!value;
  if (is === "nullish") return value == null;
  // A key reaches an object as a string, so 1 and "1" count as one value.
  return value === is.equals || (value != null && is.equals != null && String(value) === String(is.equals));
}

function testOf(leaf: AbstractValue, is: Test["is"]): Test | boolean {
  const unknown = leaf.kind === "opaque" ? leaf : leaf.kind === "constant" ? leaf.variable : undefined;
  if (unknown) return { subject: unknown.subject, label: unknown.label, is };
  if (leaf.kind === "constant") return answer(is, leaf.value);
  if (leaf.kind === "missing") return answer(is, undefined);
  if (leaf.kind !== "falsy") return is === "truthy";
  return is === "truthy" || (is !== "nullish" && is.equals)
    ? false
    : { subject: unnamedSubject(), label: undefined, is: "truthy" };
}

/** Replaces each leaf with a branch on the question `is` about it. */
export function split(
  traced: AbstractValue,
  is: Test["is"],
  yes: (leaf: AbstractValue) => AbstractValue,
  no: (leaf: AbstractValue) => AbstractValue,
): AbstractValue {
  return mapLeaves(traced, (leaf) => branch(testOf(leaf, is), yes(leaf), no(leaf)));
}

/** The value of `condition ? yes : no`. */
export function conditional(
  condition: AbstractValue,
  yes: AbstractValue,
  no: AbstractValue,
  is: Test["is"] = "truthy",
): AbstractValue {
  return yes === no
    ? yes
    : split(
        condition,
        is,
        () => yes,
        () => no,
      );
}

/** The value for whichever key `subject` is. It is no other. */
export function oneOf(subject: Subject, cases: readonly (readonly [key: string, AbstractValue])[]): AbstractValue {
  return cases.reduceRight<AbstractValue>(
    (no, [equals, yes]) => branch({ subject, label: undefined, is: { equals } }, yes, no),
    NEVER,
  );
}

/** A value that is only reached where `subject` is one of `keys`. */
export function provided(subject: Subject, keys: readonly string[], value: AbstractValue): AbstractValue {
  return oneOf(
    subject,
    keys.map((key) => [key, value]),
  );
}

/** Any one of the options, where no condition in the source says which. */
export function anyOf(options: readonly AbstractValue[]): AbstractValue {
  const live: AbstractValue[] = [...new Set(options)].filter((option) => option.kind !== "never");
  return live.length
    ? live.reduceRight((no, yes) => branch({ subject: unnamedSubject(), label: undefined, is: "truthy" }, yes, no))
    : NEVER;
}
