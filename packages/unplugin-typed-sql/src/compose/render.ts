import type { Dialect } from "../dialects/dialect.ts";
import type { Location } from "../diagnostics/diagnostic.ts";
import type { Span } from "../model/span.ts";
import { locate } from "../scan/module.ts";
import {
  type IdPiece,
  type ListPiece,
  NOTHING,
  type Param,
  type Part,
  type Piece,
  type Point,
  type Selection,
  type Slot,
  type Text,
  type Trail,
  type WritePiece,
} from "./plan.ts";

/** A stretch of a statement, and where it came from. */
export interface Mark extends Span {
  readonly from: Text | Param | Piece;
  /** The innermost point that decides whether it is there. */
  readonly point: Point | undefined;
}

export interface RenderedParam extends Span {
  /** Unset for the placeholders that stand in for `sql.values` and `sql.set`. */
  readonly param?: Param;
  /** From 0. Two uses of one open placeholder share it, in a dialect that numbers them. */
  readonly number: number;
}

/** One combination as SQL text. The runtime joins the same text from the same parts. */
export interface Rendered {
  readonly text: string;
  readonly marks: readonly Mark[];
  readonly params: readonly RenderedParam[];
  /** Each fragment and identifier that was chosen, in the order in which the runtime meets them. */
  readonly choices: readonly (readonly [Piece, number?])[];
  readonly writes: readonly (readonly [WritePiece, Span])[];
  /** Joins whose length is not known, and that have no item here. */
  readonly emptyJoins: readonly ListPiece[];
}

function varies(point: Point): boolean {
  return point.routes.some((route) => route.outcome !== point.routes[0]!.outcome);
}

export function render(parts: readonly Part[], selection: Selection, dialect: Dialect): Rendered {
  let text = "";
  let count = 0;
  const marks: Mark[] = [];
  const params: RenderedParam[] = [];
  const choices: [Piece, number?][] = [];
  const writes: [WritePiece, Span][] = [];
  const emptyJoins: ListPiece[] = [];
  const numbers = new Map<string, number>();

  function write(value: string, from: Mark["from"], point: Point | undefined): Span {
    marks.push({ start: text.length, end: text.length + value.length, from, point });
    text += value;
    return marks.at(-1)!;
  }

  function writeParam(from: Param | WritePiece, point: Point | undefined): void {
    const param = from.kind === "param" ? from : undefined;
    const shared = dialect.numbered && param?.key !== undefined ? sharedKey(param) : undefined;
    const number = (shared === undefined ? undefined : numbers.get(shared)) ?? count++;
    if (shared !== undefined) numbers.set(shared, number);
    const { start, end } = write(dialect.numbered ? `$${number + 1}` : "?", from, point);
    params.push({ start, end, param, number });
  }

  function writeParts(list: readonly Part[], point: Point | undefined): void {
    for (const part of list) {
      if (part.kind === "text") write(part.text, part, point);
      else if (part.kind === "param") writeParam(part, point);
      else writeSlot(part.slot, point);
    }
  }

  function writeSlot(slot: Slot, outer: Point | undefined): void {
    const piece = slot.pieces[selection[slot.point.index]!];
    if (!piece) return;
    const point = varies(slot.point) ? slot.point : outer;
    choices.push([piece]);
    switch (piece.kind) {
      case "template":
        return writeParts(piece.parts, point);
      case "match":
        return writeSlot(piece.cases[selection[piece.point.index]!]!, varies(piece.point) ? piece.point : point);
      case "id":
        return writeId(piece, varies(piece.point) ? piece.point : point);
      case "values":
      case "set":
        return writeColumns(piece, point);
      default:
        return writeList(piece, point);
    }
  }

  function writeId(piece: IdPiece, point: Point | undefined): void {
    const index = selection[piece.point.index]!;
    choices.push([piece, index]);
    write(dialect.quote(piece.names[index]!), piece, point);
  }

  function writeList(piece: ListPiece, point: Point | undefined): void {
    const present = piece.items.filter((slot) => selection[slot.point.index] !== NOTHING);
    if (piece.kind === "join" && !present.length && !piece.exact) emptyJoins.push(piece);
    if (piece.kind !== "join") write(present.length ? "((" : piece.kind === "and" ? "(1=1)" : "(1=0)", piece, point);
    present.forEach((slot, index) => {
      if (index && piece.kind === "join") writeParts(piece.separator, point);
      else if (index) write(`) ${piece.kind.toUpperCase()} (`, piece, point);
      writeSlot(slot, point);
    });
    if (piece.kind !== "join" && present.length) write("))", piece, point);
  }

  /** Writes every column that may be given. Until the table is known, one made-up column lets the statement parse. */
  function writeColumns(piece: WritePiece, point: Point | undefined): void {
    const start = text.length;
    const names = (piece.target?.columns.map((column) => column.name) ?? ["x"]).map((name) => dialect.quote(name));
    if (piece.kind === "values") write(`(${names.join(", ")}) VALUES (`, piece, point);
    names.forEach((name, index) => {
      write((index ? ", " : "") + (piece.kind === "set" ? `${name} = ` : ""), piece, point);
      writeParam(piece, point);
    });
    if (piece.kind === "values") write(")", piece, point);
    writes.push([piece, { start, end: text.length }]);
  }

  writeParts(parts, undefined);
  return { text, marks, params, choices, writes, emptyJoins };
}

/** Uses of an open placeholder with this in common are bound once. */
export function sharedKey({ key, list }: Param): string {
  return `${list ? "list" : ""}:${key}`;
}

export interface Origin {
  readonly at: Location;
  readonly trail: Trail;
  readonly from: Mark["from"];
}

/** Where a stretch of a statement was written. One that crosses fragments is cut to its first. */
export function originOf({ marks }: Rendered, span: Span): Origin | undefined {
  const mark =
    marks.find((each) => each.start <= span.start && span.start < each.end) ??
    marks.findLast((each) => each.start < each.end);
  if (!mark) return undefined;
  const { from } = mark;
  const at =
    from.kind === "text"
      ? from.locate(span.start - mark.start, Math.min(span.end, mark.end) - mark.start)
      : from.kind === "param"
        ? from.at
        : locate(from.site.module, from.site.node);
  return { at, trail: from.trail, from };
}
