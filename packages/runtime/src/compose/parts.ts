import type { Encoder } from "../descriptor.ts";
import { fail } from "../error.ts";
import { fragment, isNothing, type RuntimeFragment, siteOf, unexpectedFragment } from "../fragment.ts";
import { bind, type Builder, type Writer, type Part, write } from "./builder.ts";

/** An encoder, or the index of one that depends on the variant. */
type EncoderRef = Encoder | Writer | number;

function encoderOf(out: Builder, encoder: EncoderRef): Encoder | Writer {
  // The first pass has no variant yet, and encodes nothing.
  return typeof encoder === "number" ? (out.variant?.encoders?.[encoder] as Encoder) : encoder;
}

export function variantText(index: number): Part {
  return (out) => void (out.text += out.variant?.texts![index]);
}

export function valuePart(index: number, encoder: EncoderRef, label: string): Part {
  return (out, holes) => void (out.text += bind(out, holes[index], encoderOf(out, encoder), label));
}

export function openPart(key: string | number, encoder: EncoderRef, label: string, shared: string): Part {
  return (out) => {
    const placeholder = out.opened?.get(shared) ?? bind(out, out.args?.[key], encoderOf(out, encoder), label);
    if (out.numbered) (out.opened ??= new Map()).set(shared, placeholder);
    out.text += placeholder;
  };
}

/** One fragment that a hole can hold. `accepts` tells apart two uses of one site with different fragments inside. */
type Option = readonly [id: string, parts: readonly Part[], accepts?: (holes: readonly unknown[]) => boolean];

/** Writes what a hole holds. */
export type Slot = (out: Builder, value: unknown) => void;

/** `mark` is set where the outcome decides the variant. */
export function slot(options: readonly Option[], optional: boolean, mark?: number): Slot {
  return (out, value) => {
    const id = siteOf(value)?.id;
    if (value === 0) fail("invalid-fragment", "a hole for a fragment holds 0; before &&, write a test such as n > 0");
    if (!id) return optional && isNothing(value) ? undefined : unexpectedFragment();
    const { holes } = value as RuntimeFragment;
    for (let index = 0; index < options.length; index++) {
      const option = options[index]!;
      if (option[0] !== id || option[2]?.(holes) === false) continue;
      if (mark !== undefined) out.key += `${mark}:${index};`;
      return write(out, option[1], holes);
    }
    unexpectedFragment();
  };
}

/** The values of `value` if it came from the site `id`. */
export function heldBy(value: unknown, id: string): readonly unknown[] | undefined {
  return siteOf(value)?.id === id ? (value as RuntimeFragment).holes : undefined;
}

/** For a hole that names the table of a write. */
export function pickTable(fill: Slot): Slot {
  return (out, value) => {
    fill(out, value);
    const site = siteOf(value);
    out.table = `${site?.id} ${site?.kind ? (value as RuntimeFragment).holes[0] : ""}`;
  };
}

/** For a `sql.values` or a `sql.set` that has an option for each table, and finds it by a third value. */
export function forPickedTable(fill: Slot): Slot {
  return (out, value) => {
    const site = siteOf(value) ?? unexpectedFragment();
    const [input, columns] = (value as RuntimeFragment).holes;
    fill(out, fragment(site, [input, columns, out.table]));
  };
}

export function holePart(index: number, fill: Slot): Part {
  return (out, holes) => fill(out, holes[index]);
}

export function indexOfKey(key: unknown, keys: readonly string[], call: string): number {
  const index = typeof key === "string" || typeof key === "number" ? keys.indexOf(String(key)) : -1;
  return index < 0 ? fail("invalid-key", `${call} takes one of: ${keys.join(", ")}`) : index;
}

export function matchPart(keys: readonly string[], slots: readonly Slot[]): Part {
  return (out, [key, cases]) => {
    const index = indexOfKey(key, keys, "sql.match");
    slots[index]!(out, (cases as Record<string, unknown>)[keys[index]!]);
  };
}

export function idPart(names: readonly string[], quoted: readonly string[], mark?: number): Part {
  return (out, [name, allowed]) => {
    // Where several callers give lists, `names` has all of them, and each caller must be held to its own.
    if (Array.isArray(allowed)) indexOfKey(name, allowed, "sql.id");
    const index = indexOfKey(name, names, "sql.id");
    if (mark !== undefined) out.key += `${mark}:${index};`;
    out.text += quoted[index];
  };
}

const MAX_ITEMS = 10_000;

/** Writes the items that are present, and returns whether there was any. One slot serves a list of unknown length. */
function writeItems(out: Builder, items: unknown, slots: Slot | readonly Slot[], between: () => void): boolean {
  if (!Array.isArray(items) || (typeof slots !== "function" && items.length !== slots.length)) unexpectedFragment();
  if (items.length > MAX_ITEMS)
    fail("too-large", `a list takes at most ${MAX_ITEMS} fragments; for many values, use IN`);
  let any = false;
  for (let index = 0; index < items.length; index++) {
    if (!isNothing(items[index])) {
      if (any) between();
      any = true;
    }
    (typeof slots === "function" ? slots : slots[index]!)(out, items[index]);
  }
  return any;
}

export function conditionsPart(operator: "AND" | "OR", slots: Slot | readonly Slot[]): Part {
  const between = `) ${operator} (`;
  return (out, holes) => {
    const before = out.text;
    out.text += "((";
    if (writeItems(out, holes, slots, () => (out.text += between))) out.text += "))";
    else out.text = before + (operator === "AND" ? "(1=1)" : "(1=0)");
  };
}

export function joinPart(slots: Slot | readonly Slot[], separator: readonly Part[], needsItems: boolean): Part {
  return (out, holes) => {
    if (!writeItems(out, holes[0], slots, () => write(out, separator, holes)) && needsItems) {
      fail("empty-input", "sql.join got no fragments, and the SQL is not valid without one");
    }
  };
}
