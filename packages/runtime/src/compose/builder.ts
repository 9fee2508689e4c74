import type { Args, Descriptor, DynamicDescriptor, Encoder, Limits, Shape, Statement } from "../descriptor.ts";
import { type DialectName, DIALECTS } from "../dialects.ts";
import { fail } from "../error.ts";
import { statementsOf } from "../fragment.ts";

/** What differs between a query's combinations besides the fragments themselves. */
export interface Variant extends Shape {
  readonly texts?: readonly string[];
  readonly encoders?: readonly (Encoder | Writer)[];
}

export interface Builder {
  text: string;
  readonly params: unknown[];
  readonly args: Args;
  readonly numbered: boolean;
  /** Unset in the first pass, which only finds the variant and counts the parameters. */
  readonly variant: Variant | undefined;
  readonly encodes: boolean;
  /** The outcomes that decide the variant. */
  key: string;
  /** What the fragments so far show about the query's conditions, and the same for each item of a list. See facts.ts. */
  facts: string;
  itemFacts?: Set<string>;
  /** The placeholder given to each open key, in dialects that can use one twice. */
  opened?: Map<string | number, string>;
  /** The same for each value that several holes share, by its type. */
  shared?: Map<string, Map<unknown, string>>;
  /** The slots that nested conditions repeat, and how deep they are now. See nesting.ts. */
  nestable?: ((out: Builder, value: unknown) => void)[];
  levels?: number;
  /** Which table a hole has picked for `sql.values` and `sql.set`. */
  table?: string;
  readonly bulk: Bulk;
}

/** Shared by the passes over one query, so that `sql.values` can spread its rows over statements. */
export interface Bulk {
  readonly limits: Limits | undefined;
  otherParams: number;
  /** Rows that `sql.values` has yet to write; unset in a query without it. */
  left?: number;
  /** Set in a pass that finds the text around the rows, and so writes none. */
  skipsRows?: boolean;
  /** The size of a large batch. It becomes 0 once one cannot be packed, and the rows that are left go in small ones. */
  large?: number;
}

export type Part = string | ((out: Builder, holes: readonly unknown[]) => void);

export function write(out: Builder, parts: readonly Part[], holes: readonly unknown[]): void {
  for (const part of parts) {
    if (typeof part === "string") out.text += part;
    else part(out, holes);
  }
}

/** Stands in for the encoder of a value whose placeholders depend on it. */
export interface Writer {
  write(out: Builder, values: unknown, label: string): string;
}

/** Binds a value, and returns its placeholder. */
export function bind(out: Builder, value: unknown, encode: Encoder | Writer, label: string): string {
  if (typeof encode === "object") return encode.write(out, value, label);
  const count = out.params.push(out.encodes ? encode(value, label) : value);
  return out.numbered ? `$${count}` : "?";
}

/** For holes that must be one placeholder if they hold one value, as in a select list and its GROUP BY. */
export function sharedValue(type: string, encode: Encoder | Writer): Writer {
  return {
    write(out, value, label) {
      const placeholders = (out.shared ??= new Map()).get(type) ?? new Map<unknown, string>();
      out.shared.set(type, placeholders);
      if (!placeholders.has(value)) placeholders.set(value, bind(out, value, encode, label));
      return placeholders.get(value)!;
    },
  };
}

export function uncheckedCombination(): never {
  return fail(
    "invalid-fragment",
    "this combination of fragments was never checked: two tests that were taken to agree did not, or a list changed out of the compiler's sight. Put each test's result in a const of its own",
  );
}

interface Plan {
  readonly dialect: DialectName;
  readonly parts: readonly Part[];
  readonly variants: readonly Variant[];
  /** Which variant each key selects. Unset where there is only one. */
  readonly keys?: Readonly<Record<string, number>>;
  readonly bulk?: boolean;
}

/** Joins a query's text from its precompiled parts. */
export function dynamic({ dialect, parts, variants, keys, bulk: hasBulk }: Plan): DynamicDescriptor["build"] {
  const { numbered } = DIALECTS[dialect];
  return (holes, args, limits, textOnly) => {
    const bulk: Bulk = { limits, otherParams: 0 };
    const pass = (variant?: Variant): Builder => {
      const out: Builder = {
        text: "",
        params: [],
        args,
        numbered,
        variant,
        encodes: !!variant && !textOnly && !bulk.skipsRows,
        key: "",
        facts: "",
        bulk,
      };
      write(out, parts, holes);
      return out;
    };
    let shape = variants[0]!;
    if (keys || hasBulk) {
      const first = pass();
      bulk.otherParams = first.params.length;
      if (keys) shape = variants[keys[first.key]!] ?? uncheckedCombination();
    }
    const statements: Statement[] = [];
    if (bulk.left === 0 && limits) return statements;
    if (limits?.largeRows && bulk.left! > limits.bulkRows!) {
      bulk.skipsRows = true;
      bulk.large = limits.largeRows(pass(shape).text);
      bulk.skipsRows = false;
    }
    do {
      const { text, params } = pass(shape);
      if (limits && params.length > limits.maxParams)
        fail("too-large", `a statement takes at most ${limits.maxParams} values`);
      statements.push({ text, params, shape });
    } while (bulk.left);
    return statements;
  };
}

/** A template with several statements, which run in one transaction. */
export function sequence(statements: readonly Descriptor[]): DynamicDescriptor["build"] {
  return (holes, args, limits) =>
    limits
      ? statements.flatMap((each) => statementsOf(each, holes, args, limits))
      : fail("too-large", "a template with several statements has no single text");
}
