// The contract between compiled code and the runtime. Published libraries hold compiled code, so a
// field may be added here but never changed.
import type { DialectName } from "./dialects.ts";
import type { FailedQuery } from "./error.ts";

/** One place in the source that makes a fragment: a template, or a call such as `sql.and(…)`. */
export interface Site {
  readonly id?: string;
  readonly kind?: "match" | "id" | "and" | "or" | "join" | "values" | "set" | "rows" | "raw";
  /** A template's text and the indexes of its holes. Only `sql.unchecked` reads it. */
  readonly source?: readonly (string | number)[];
}

/** How to read a statement's rows. With no decoders, the driver's column names are used. */
export interface Shape {
  readonly row?: (raw: unknown[]) => unknown;
  readonly tuple?: (raw: unknown[]) => unknown[];
  /** In place of those, where the order of the columns is not known until the statement is prepared. */
  readonly byName?: (names: readonly string[]) => Shape;
  /** In place of those, for the SQLite rows of `sql.unchecked`. It is here so that only its users ship it. */
  readonly untyped?: (names: readonly string[]) => Shape;
  /** The driver must hand over integers without rounding, which is slower. */
  readonly exact?: boolean;
}

export interface Statement {
  readonly text: string;
  readonly params: unknown[];
  readonly shape: Shape;
}

/** What a driver can take in one statement. */
export interface Limits {
  readonly dialect: DialectName;
  readonly maxParams: number;
  /** How many rows of `sql.values` are fastest in one statement. */
  readonly bulkRows?: number;
  readonly packRows?: PackRows;
  /** The size of a large batch for this statement, given without its rows. One is only sent if `packRows` can write it. */
  readonly largeRows?: (text: string) => number;
}

/**
 * Writes rows in a form that the engine takes more quickly than VALUES, or gives nothing if it cannot. `cells` has the
 * encoded values row after row, and `wraps` has the SQL around each column's placeholder.
 */
export type PackRows = (
  cells: readonly unknown[],
  wraps: readonly (readonly [before: string, after: string] | undefined)[],
  paramsBefore: number,
  large: boolean,
) => { readonly text: string; readonly params: readonly unknown[] } | undefined;

/** The values for a query's open placeholders. */
export type Args = Readonly<Record<string | number, unknown>> | undefined;

interface DescriptorBase extends Site, Shape, FailedQuery {
  readonly dialect?: DialectName;
  /** Proved to write nothing, take no lock and call nothing volatile. */
  readonly reads?: boolean;
  /** Has open placeholders. */
  readonly open?: boolean;
}

export interface StaticDescriptor extends DescriptorBase {
  readonly text: string;
  readonly bind: (holes: readonly unknown[], args: Args) => unknown[];
  readonly build?: undefined;
}

export interface DynamicDescriptor extends DescriptorBase {
  readonly text?: undefined;
  /** Gives one statement, except that `sql.values` may need none or several. */
  readonly build: (holes: readonly unknown[], args: Args, limits?: Limits, textOnly?: boolean) => Statement[];
}

export type Descriptor = StaticDescriptor | DynamicDescriptor;

/** Turns a user's value into one that a driver binds. `label` names the hole in an error. */
export type Encoder = (value: unknown, label: string) => unknown;

/** Turns a driver's value into the declared type. `column` names it in an error. */
export type Decoder<T = unknown> = (raw: unknown, column: string) => T;
