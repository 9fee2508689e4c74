// What a descriptor must look up by combination: row decoders, and any text or encoder that differs.
import type { Checked } from "../check/checked.ts";
import { findDeciders, groupCells } from "../check/deciders.ts";
import type { IdPiece, Param, Piece, Text } from "../compose/plan.ts";
import { notesFor } from "../compose/trail.ts";
import { stringLiteral } from "../dialects/decoder-code.ts";
import type { Dialect } from "../dialects/dialect.ts";
import { refuse } from "../diagnostics/diagnostic.ts";
import { locate } from "../scan/module.ts";
import { keysOf, type OptionLayout, type PartLayout, type SlotLayout } from "./layout.ts";
import { rowDecoders } from "./row-decoder.ts";

/** A value that is the same in every combination, or its index in each variant's list. */
export type Cell = string | number;

type Role = "text" | "before" | "after" | "encoder";
type Chooser = SlotLayout | OptionLayout;

export interface Variants {
  cell(part: PartLayout, role: Role): Cell;
  /** The number under which a slot or an identifier adds its choice to the key, if it does. */
  markOf(chooser: Chooser): number | undefined;
  /** The fields of each variant, as JavaScript. */
  readonly list: readonly string[];
  readonly keys: ReadonlyMap<string, number> | undefined;
}

const ROLES: readonly Role[] = ["text", "before", "after", "encoder"];
const DECODER = -1;

interface Index {
  readonly parts: PartLayout[];
  readonly partOf: Map<Text | Param, number>;
  readonly places: Map<Piece, { slot: SlotLayout; option: OptionLayout }>;
  readonly choosers: Chooser[];
  readonly repeated: Map<Chooser, Piece>;
}

function indexLayout(root: readonly PartLayout[]): Index {
  const index: Index = { parts: [], partOf: new Map(), places: new Map(), choosers: [], repeated: new Map() };
  function visitSlot(slot: SlotLayout, outer: Piece | undefined): void {
    const list = slot.repeatedIn?.repeats ? slot.repeatedIn : outer;
    for (const chooser of [slot, ...slot.options.filter((option) => option.pieces[0]!.kind === "id")]) {
      index.choosers.push(chooser);
      if (list) index.repeated.set(chooser, list);
    }
    for (const option of slot.options) {
      for (const piece of option.pieces) index.places.set(piece, { slot, option });
      visitParts(option.parts, list);
      for (const inner of option.slots) visitSlot(inner, list);
    }
  }
  function visitParts(parts: readonly PartLayout[], list: Piece | undefined): void {
    for (const part of parts) {
      if (part.kind === "hole") visitSlot(part.slot, list);
      else for (const node of part.nodes) index.partOf.set(node, index.parts.length);
      index.parts.push(part);
    }
  }
  visitParts(root, undefined);
  return index;
}

function cellsOf({ texts, params }: Checked, { partOf }: Index): Map<number, string> {
  const cells = new Map<number, string>();
  function set(node: Text | Param, role: Role, value: string): void {
    const cell = partOf.get(node)! * ROLES.length + ROLES.indexOf(role);
    if ((cells.get(cell) ?? value) !== value) {
      const at = node.kind === "param" ? node.at : node.locate(0, node.text.length);
      refuse({
        code: "parameter-conflict",
        message: "this fragment is in one list twice, and needs a different conversion each time",
        at,
        hint: "write a separate template for each use",
        notes: notesFor(node.trail),
      });
    }
    cells.set(cell, value);
  }
  for (const [node, text] of texts) set(node, "text", text);
  for (const [node, { binding }] of params) {
    set(node, "before", binding.before ?? "");
    set(node, "after", binding.after ?? "");
    set(node, "encoder", binding.encoder);
  }
  return cells;
}

export function findVariants(
  root: readonly PartLayout[],
  combinations: readonly Checked[],
  dialect: Dialect,
): Variants {
  const index = indexLayout(root);
  const decoders = rowDecoders(combinations, dialect);
  const full = combinations.map((combination) => cellsOf(combination, index));
  const constants = new Map<number, string>();
  const varying = new Set<number>();
  for (const cells of full) {
    for (const [cell, value] of cells) {
      if (!constants.has(cell)) constants.set(cell, value);
      else if (constants.get(cell) !== value) varying.add(cell);
    }
  }
  const isEncoder = (cell: number): boolean => ROLES[cell % ROLES.length] === "encoder";
  const [encoders, texts] = [[...varying].filter(isEncoder), [...varying].filter((cell) => !isEncoder(cell))];
  const rows = full.map(
    (cells, row) => new Map([[DECODER, decoders[row]!], ...[...cells].filter(([cell]) => varying.has(cell))]),
  );

  const choices = combinations.map(({ rendered }) =>
    rendered.choices.map(([piece, name]): [Chooser, number] => {
      const { slot, option } = index.places.get(piece)!;
      return name === undefined
        ? [slot, slot.options.indexOf(option)]
        : [option, keysOf(option.pieces).indexOf((piece as IdPiece).names[name]!)];
    }),
  );
  const keyOf = (row: number, marked: ReadonlySet<Chooser>): string =>
    choices[row]!.map(([chooser, choice]) =>
      marked.has(chooser) ? `${index.choosers.indexOf(chooser)}:${choice};` : "",
    ).join("");
  // Those in a list of unknown length are the first to be dropped, as no table could hold their keys.
  const marked = findDeciders(
    index.choosers.toSorted((a, b) => Number(index.repeated.has(a)) - Number(index.repeated.has(b))),
    rows,
    keyOf,
  );
  const groups = groupCells(
    rows.map((_, row) => keyOf(row, marked)),
    rows,
  );
  const unstable =
    [...marked].flatMap((chooser) => index.repeated.get(chooser) ?? [])[0] ??
    (groups ? undefined : combinations[0]!.rendered.choices[0]![0]);
  if (unstable) {
    refuse({
      code: "unstable-shape",
      message: "the row's shape, or the type of a parameter, depends on a list whose length is only known at run time",
      at: locate(unstable.site.module, unstable.site.node),
      hint: "write the list out, with && before each optional item, or select a fixed list of columns",
      notes: notesFor(unstable.trail),
    });
  }

  const list: string[] = [];
  const keys = new Map<string, number>();
  for (const [key, cells] of groups!) {
    const values = (some: readonly number[], print: (value: string) => string): string =>
      some.map((cell) => print(cells.get(cell) ?? constants.get(cell)!)).join(", ");
    const code = [
      cells.get(DECODER),
      texts.length && `texts: [${values(texts, stringLiteral)}]`,
      encoders.length && `encoders: [${values(encoders, String)}]`,
    ]
      .filter(Boolean)
      .join(", ");
    keys.set(key, list.includes(code) ? list.indexOf(code) : list.push(code) - 1);
  }
  return {
    cell(part, role) {
      const cell = index.parts.indexOf(part) * ROLES.length + ROLES.indexOf(role);
      if (varying.has(cell)) return (role === "encoder" ? encoders : texts).indexOf(cell);
      // A separator is in no combination of a list that never has two items.
      return constants.get(cell) ?? (role === "encoder" ? "undefined" : "");
    },
    markOf: (chooser) => (marked.has(chooser) ? index.choosers.indexOf(chooser) : undefined),
    list,
    keys: list.length > 1 ? keys : undefined,
  };
}
