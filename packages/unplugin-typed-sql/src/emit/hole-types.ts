import type { Checked, CheckedParam } from "../check/checked.ts";
import { literalOf } from "../compose/composer.ts";
import type { InlinedMatch, Param, InlinedFragment, Slot, InlinedTemplate, InlinedWrite } from "../compose/plan.ts";
import type { Exported } from "../compose/spreads.ts";
import { isSqlFile } from "../scan/prefilter.ts";
import type { Site } from "../trace/abstract-value.ts";
import type { Tracer } from "../trace/tracer.ts";
import { type FragmentUse, NO_VALUES } from "./fragment-signature.ts";
import { holeLabels, withoutLabels } from "./labels.ts";
import { type FragmentValue, type UnnamedFragment, unnamedFragments } from "./named-fragments.ts";
import { writtenRow } from "./shared-types.ts";
import { bracketed, keyType, typeKey, type TypePrinter, TYPES, unionOf } from "./type-text.ts";
import { writableFields } from "./writable-columns.ts";

const ANY_QUERY = `${TYPES}.Query<unknown, unknown[], never>`;
const NOTHING = `${TYPES}.Nothing`;

function fragmentOf(values: readonly string[]): string {
  return `${TYPES}.Fragment<readonly [${values.join(", ")}]>`;
}

function idType({ node }: Site): string {
  return node.type === "CallExpression" && node.arguments.length < 2 ? fragmentOf(["string"]) : NO_VALUES;
}

/** Says what each hole of a query must be given, down through its fragments. */
export class HoleTypes {
  /** Type-level tests of `...name` fragments, which reach the query through no hole, and their names. */
  readonly spreadTests = new Map<string, string>();
  readonly fragmentUses: FragmentUse[] = [];
  private readonly printer: TypePrinter;
  private readonly typeVariables: ReadonlyMap<InlinedMatch, string>;
  private readonly tracer: Tracer;
  /** The values in fragments that have no name; those inside one that has are moved to `checkedByName`. */
  private readonly values: FragmentValue[] = [];
  private readonly checkedByName: FragmentValue[] = [];
  private readonly unchecked = new Set<FragmentValue>();
  private readonly uses = new Map<Param, CheckedParam[]>();

  constructor(
    combinations: readonly Checked[],
    printer: TypePrinter,
    typeVariables: ReadonlyMap<InlinedMatch, string>,
    tracer: Tracer,
  ) {
    this.tracer = tracer;
    this.printer = printer;
    this.typeVariables = typeVariables;
    for (const [param, use] of combinations.flatMap((each) => each.params)) {
      if (!this.uses.has(param)) this.uses.set(param, []);
      this.uses.get(param)!.push(use);
    }
  }

  /** The argument that gives the open placeholders their values, if there are any. */
  openArguments(): string | undefined {
    const byKey = new Map<string | number, CheckedParam[]>();
    for (const [{ key }, uses] of this.uses)
      if (key !== undefined) byKey.set(key, [...(byKey.get(key) ?? []), ...uses]);
    const keys = [...byKey.keys()];
    if (!keys.length) return undefined;
    if (typeof keys[0] === "string")
      return `{ ${keys.map((key) => `${typeKey(key as string)}: ${this.common(byKey.get(key))}`).join("; ")} }`;
    return `readonly [${Array.from({ length: Math.max(...(keys as number[])) + 1 }, (_, key) => this.common(byKey.get(key))).join(", ")}]`;
  }

  /** A type that suits every use of one value. */
  private common(uses: readonly CheckedParam[] | undefined): string {
    if (!uses) return "unknown";
    if (uses.length === 1) return this.printer.input(uses[0]!);
    const nullable = uses.every((use) => use.nullable);
    const known = uses.filter(({ type }) => type.kind !== "unknown" && type.kind !== "null");
    const types = new Map(known.map(({ type }) => [this.printer.input({ type, nullable: false }), type]));
    // `string | number` says nothing beside `string`.
    const isImplied = (text: string): boolean =>
      text.split(" | ").some((member) => member !== text && types.has(member));
    const texts = [...types.keys()].filter((text) => !isImplied(text));
    if (texts.length <= 1) return this.printer.input({ type: types.get(texts[0]!) ?? uses[0]!.type, nullable });
    // `id = :q OR name = :q` is valid, and no value is both a number and a string.
    const isPrimitive = (text: string): boolean => /^(string|number|boolean|bigint)$/.test(text);
    const joined =
      texts.every(isPrimitive) &&
      new Set(known.map(({ binding }) => binding.encoder.replace(/^.*orNull\((.*)\)$/, "$1"))).size === 1
        ? texts.join(" | ")
        : texts.map(bracketed).join(" & ");
    return nullable ? `${joined} | null` : joined;
  }

  /** The type of each `${}` of the query itself. */
  parametersOf(root: InlinedTemplate): string[] {
    return this.holesOf(root, true);
  }

  /** The fragments with a value that the types of `parametersOf` cannot check. */
  unnamedFragments(): UnnamedFragment[] {
    return unnamedFragments([...this.unchecked], [...this.values, ...this.checkedByName]);
  }

  private holesOf(fragment: InlinedTemplate, isRoot = false): string[] {
    const types = literalOf(fragment.site).expressions.map(() => "unknown");
    for (const part of fragment.parts) {
      if (part.kind === "param" && part.hole !== undefined) {
        const needed = (types[part.hole] = this.common(this.uses.get(part)));
        if (!fragment.site.name && !isRoot) this.values.push({ param: part, needed });
      } else if (part.kind === "hole" && part.index < types.length) {
        types[part.index] = this.slot(part.slot, !isRoot);
      } else if (part.kind === "hole") {
        this.spread(part.slot, fragment.spreads.get(part.index));
      }
    }
    return types;
  }

  /** Marks the values that have been met since there were `start`. */
  private markUnchecked(start: number): void {
    for (const value of this.values.slice(start)) this.unchecked.add(value);
  }

  private spread(slot: Slot, exported: Exported | undefined): void {
    const start = this.values.length;
    const type = this.slot(slot, true);
    if (exported && /\.[cm]?tsx?$/.test(exported.module.path) && typeKey(exported.name) === exported.name)
      this.spreadTests.set(
        `[typeof ${this.printer.importType(exported.module.path)}.${exported.name}] extends [${type}]`,
        exported.name,
      );
    else this.markUnchecked(start);
  }

  /** The types of fragments that stand in one place, where a wrong value in one could pass for another's. */
  private alternatives(slots: readonly Slot[]): string[] {
    const start = this.values.length;
    const types = slots.flatMap(({ fragments, ruledOut }) => [
      ...fragments.map((fragment) => {
        const own = this.values.length;
        const type = this.fragment(fragment);
        if (this.tracer.erasedSites.has(fragment.site)) this.markUnchecked(own);
        return type;
      }),
      ...ruledOut.map(looseType),
    ]);
    if (new Set(types.filter((type) => type !== NO_VALUES).map(withoutLabels)).size > 1) this.markUnchecked(start);
    return types;
  }

  /** Inside a fragment, a hole's declared type may allow nothing although this query always fills it. So may a parameter's. */
  private slot(slot: Slot, lenient: boolean): string {
    const [first] = slot.fragments;
    if (first && "picked" in first && first.picked) return this.write(slot.fragments as InlinedWrite[]);
    const members = this.alternatives([slot]);
    const isPassed = slot.decision.paths.some(({ answers }) =>
      answers.some(({ test }) => test.subject.kind === "caller"),
    );
    const isFixed = slot.fragments.length === 1 && !slot.ruledOut.length && !isPassed;
    if (!members.length) members.push(`${TYPES}.Fragment`);
    if (isPassed && slot.fragments.some(({ site }) => site.kind === "query")) members.push(ANY_QUERY);
    return unionOf(slot.optional || lenient || !isFixed ? [...members, NOTHING] : members);
  }

  /** A `sql.values` or a `sql.set`, with one use for each table that it can write to. */
  private write(uses: readonly InlinedWrite[]): string {
    const reached = uses.filter(({ into }) => into);
    if (!reached.length) return looseType(uses[0]!.site);
    const rows = reached.map(({ into, kind }) =>
      writtenRow(into!.table.name, kind, writableFields(into!.columns, kind, this.printer)),
    );
    const picker = reached[0]!.picked?.fragment;
    const variable =
      picker?.kind === "match" && reached.every(({ picked }) => picked!.fragment === picker) && this.variableOf(picker);
    if (!variable) return `${TYPES}.Writes<${unionOf(rows)}>`;
    const cases = picker.keys.map(
      (key) => `${typeKey(key)}: ${rows[reached.findIndex(({ picked }) => picked!.key === key)] ?? "never"}`,
    );
    return `${TYPES}.Writes<{ ${cases.join("; ")} }[${variable}]>`;
  }

  /** A named fragment has a signature of its own, in which the query's type parameters do not exist. */
  private variableOf(match: InlinedMatch): string | undefined {
    for (let trail = match.trail; trail.outer; trail = trail.outer) if (trail.site.name) return undefined;
    return this.typeVariables.get(match);
  }

  private template(fragment: InlinedTemplate): string {
    const { site } = fragment;
    // The outer levels of a recursion have no type but this, which is the only one that a recursive function can declare.
    if (fragment.repeats) return `${TYPES}.Fragment`;
    // A named query has had its values checked by its own signature.
    if (site.kind === "query" && (site.name || isSqlFile(site.module.path))) return ANY_QUERY;
    const start = this.values.length;
    const holes = this.holesOf(fragment);
    if (!site.name) return fragmentOf(holeLabels(site).map((label, index) => `${label}: ${holes[index]}`));
    this.fragmentUses.push({ name: site.name.value ?? "", holes });
    // The fragments inside it are checked by its signature, however it gets to the query.
    this.checkedByName.push(...this.values.splice(start));
    return NO_VALUES;
  }

  private fragment(fragment: InlinedFragment): string {
    switch (fragment.kind) {
      case "template":
        return this.template(fragment);
      case "id":
        return idType(fragment.site);
      case "match": {
        const cases = fragment.keys.map(
          (key, index) => `readonly ${typeKey(key)}: ${this.slot(fragment.cases[index]!, true)}`,
        );
        return `${TYPES}.Choice<${this.variableOf(fragment) ?? keyType(fragment.keys)}, { ${cases.join("; ")} }>`;
      }
      case "and":
      case "or":
      case "join": {
        const values =
          fragment.exact && isWrittenOut(fragment.site)
            ? `readonly [${fragment.items.map((slot) => this.slot(slot, true)).join(", ")}]`
            : `readonly (${unionOf([...this.alternatives(fragment.items), NOTHING])})[]`;
        if (fragment.kind !== "join") return `${TYPES}.Fragment<${values}>`;
        const separator = fragment.separator.find((part) => part.kind === "hole");
        return fragmentOf([values, separator ? this.slot(separator.slot, true) : "string"]);
      }
      case "values":
      case "set":
      case "rows":
        return this.write([fragment]);
    }
  }
}

/** Whether a list's items stand in the call itself, so that TypeScript knows each one's position. */
function isWrittenOut({ node, kind }: Site): boolean {
  const [first] = node.type === "CallExpression" ? node.arguments : [];
  const items =
    kind !== "join" && node.type === "CallExpression"
      ? node.arguments
      : first?.type === "ArrayExpression"
        ? first.elements
        : undefined;
  return !!items?.every((item) => item && item.type !== "SpreadElement");
}

function looseType(site: Site): string {
  if (site.kind === "match") return `${TYPES}.Choice<string | number>`;
  if (site.kind === "query" || site.kind === "unchecked") return ANY_QUERY;
  if (site.name) return NO_VALUES;
  if (site.kind === "fragment") return fragmentOf(literalOf(site).expressions.map(() => "unknown"));
  return site.kind === "id" ? idType(site) : `${TYPES}.Fragment<readonly unknown[]>`;
}
