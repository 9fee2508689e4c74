// A query with its fragments inlined: a tree of text, parameters and choices.
import type { Diagnostic, Location } from "../diagnostics/diagnostic.ts";
import type { Column, Table } from "../model/catalog.ts";
import type { Site, Test } from "../trace/held.ts";
import type { Directive } from "./directives.ts";
import type { Exported } from "./spreads.ts";

/** The chain of fragments through which some text got into a query, innermost first. */
export interface Trail {
  readonly site: Site;
  readonly outer: Trail | undefined;
  /** Where the outer template uses it. */
  readonly usedAt: Location | undefined;
}

export interface Text {
  readonly kind: "text";
  readonly text: string;
  readonly trail: Trail;
  locate(start: number, end: number): Location;
}

export interface Param {
  readonly kind: "param";
  /** The index of its `${}`. Unset for an open placeholder. */
  readonly hole?: number;
  /** An open placeholder's name or position. */
  readonly key?: string | number;
  readonly list: boolean;
  /** Parameters with the same subject get the same value. */
  readonly subject: string | undefined;
  readonly label: string;
  readonly at: Location;
  readonly trail: Trail;
  /** Why the hole is taken for a value, for when that turns out not to be valid. */
  readonly doubt?: string;
}

export interface Hole {
  readonly kind: "hole";
  readonly index: number;
  readonly slot: Slot;
}

export type Part = Text | Param | Hole;

export interface Answer {
  readonly test: Test;
  readonly yes: boolean;
}

export const NOTHING = -1;

/** One way to reach an outcome: the index of a fragment, a key or a name, or NOTHING. */
export interface Route {
  readonly outcome: number;
  readonly answers: readonly Answer[];
}

/** A place where combinations differ. */
export interface Point {
  readonly index: number;
  readonly routes: readonly Route[];
  /** It only exists in combinations where this other point has this outcome. */
  readonly under?: { readonly point: Point; readonly outcome: number };
  readonly at: Location;
}

/** The fragments that one place can hold. */
export interface Slot {
  readonly point: Point;
  readonly pieces: readonly Piece[];
  /** Fragments that the types allow here but that the arguments rule out. */
  readonly ruledOut: readonly Site[];
  /** Whether the expression's type includes a falsy value. */
  readonly optional: boolean;
}

interface PieceBase {
  readonly site: Site;
  readonly trail: Trail;
}

export interface TemplatePiece extends PieceBase {
  readonly kind: "template";
  readonly parts: readonly Part[];
  /** `...name` fragments that have values and can be imported, by hole index. */
  readonly spreads: ReadonlyMap<number, Exported>;
}

export interface MatchPiece extends PieceBase {
  readonly kind: "match";
  readonly point: Point;
  readonly keys: readonly string[];
  readonly cases: readonly Slot[];
}

export interface IdPiece extends PieceBase {
  readonly kind: "id";
  readonly point: Point;
  readonly names: readonly string[];
}

export interface ListPiece extends PieceBase {
  readonly kind: "and" | "or" | "join";
  readonly items: readonly Slot[];
  /** At run time the list has exactly these items, in this order. */
  readonly exact: boolean;
  readonly repeats: boolean;
  readonly separator: readonly Part[];
  /** Set once the SQL has been found invalid with no items. */
  needsItems?: boolean;
}

export interface WritePiece extends PieceBase {
  readonly kind: "values" | "set";
  readonly only: readonly string[] | undefined;
  /** Set once the statement around it has been read. */
  target?: { readonly table: Table; readonly columns: readonly Column[]; readonly nested: boolean };
}

export type Piece = TemplatePiece | MatchPiece | IdPiece | ListPiece | WritePiece;

export interface Plan {
  readonly root: TemplatePiece;
  /** The root's parts, statement by statement. */
  readonly statements: readonly (readonly Part[])[];
  /** Parents come before the points under them. */
  readonly points: readonly Point[];
  readonly writes: readonly WritePiece[];
  readonly directives: readonly Directive[];
  readonly problems: readonly Diagnostic[];
}

/** Each point's outcome, by its index. A point that does not exist in the combination has none. */
export type Selection = readonly (number | undefined)[];

export const LIMITS = {
  /** Fragments inside fragments. */
  depth: 32,
  /** Fragments in one query, each use counted. */
  pieces: 2000,
  /** Paths through the conditions of one hole. */
  routes: 1024,
  /** Combinations that are all checked. */
  combinations: 256,
  /** Alternatives in a query that is checked by pairs. */
  alternatives: 200,
} as const;
