import type { ColumnStorage, DatabaseSettings, DialectName } from "../config/options.ts";
import type { Rules } from "../infer/context.ts";
import type { Catalog } from "../model/catalog.ts";
import type { Problem } from "../model/problem.ts";
import type { Edit, Span } from "../model/span.ts";
import type { SqlType, Typed } from "../model/sql-type.ts";
import type { SchemaSource } from "../schema/source.ts";
import type { Lexicon } from "./lex.ts";

/** Why an engine refused a statement. */
export interface Rejection extends Problem {
  /** The name that the message is about, by which the place is found where the engine gives no `at`. */
  readonly name?: string;
}

/** What an engine says of a statement that it has prepared. It is plain JSON data, so that it can be cached. */
export interface Description {
  /** `type` is unset where the engine does not know it, and inference decides. */
  readonly columns: readonly { readonly name: string; readonly type?: SqlType; readonly rest?: boolean }[];
  /** By the parameter's number, from 0. */
  readonly params?: readonly (SqlType | null)[];
  /** Parameters whose type the engine could not work out, by number from 0. They need a cast. */
  readonly untyped?: readonly number[];
  /** Parameters after IN in whose place the engine would take no subquery, by number from 0. */
  readonly noSubquery?: readonly number[];
  /** Set where the engine knows that the statement writes. */
  readonly writes?: boolean;
  readonly warnings?: readonly Problem[];
}

export type Verdict = { readonly rejection: Rejection } | Description;

export interface Engine {
  readonly catalog: Catalog;
  /** Prepares a statement and never runs it. No call may change what a later one says. Calls never overlap. */
  describe(text: string): Verdict | Promise<Verdict>;
  /** Called after each round of compiling, with every statement that the project now has. */
  settle?(statements: ReadonlySet<string>): void | Promise<void>;
  /** Frees all that could keep the process alive. */
  close(): void | Promise<void>;
}

export interface Placeholder {
  /** Set where it stands for a list: the `IN` or `NOT IN` before it. Its type is then an array. */
  readonly list?: {
    readonly operator: Span;
    readonly negated: boolean;
    /** Its result may be the right side of a comparison, as in `a = b IN (…)`. */
    readonly compared?: boolean;
  };
  /** The engine could not work out its type. */
  readonly untyped?: boolean;
  readonly noSubquery?: boolean;
}

export interface Binding {
  /** JavaScript for a function of the value and a label; see `runtime`. */
  readonly encoder: string;
  /** SQL to write around the placeholder. */
  readonly before?: string;
  readonly after?: string;
  readonly edits?: readonly Edit[];
}

export interface Dialect {
  readonly name: DialectName;
  readonly lexicon: Lexicon;
  readonly rules: Rules;
  /** Placeholders are `$1`, `$2` rather than `?`. */
  readonly numbered: boolean;
  quote(name: string): string;
  /** Throws a DiagnosticError for a schema that cannot be read. It must leave the user's database as it was. */
  open(source: SchemaSource, settings: DatabaseSettings): Promise<Engine>;
  /** Something that changes when the schema in a database file does, and not when its rows do. */
  fingerprint?(path: string): string | Promise<string>;
  /** The type of a column for which the user chose `storage`, or nothing where that cannot apply to `type`. */
  choose(type: SqlType, storage: ColumnStorage): SqlType | undefined;
  /** JavaScript that turns `raw`, which is not null, into `type`. `column` is a string literal for errors. */
  decoder(type: SqlType, raw: string, column: string): string;
  /** Whether decoding needs the driver's integers unrounded. */
  needsExactIntegers(type: SqlType): boolean;
  binding(param: Typed, placeholder: Placeholder): Binding;
  /** An INSERT's source that has no rows, for a table with this column. */
  noRows(quotedColumn: string): string;
}

export const RUNTIME_NAMESPACE = "__typedSql";

/** JavaScript that names an export of typed-sql-runtime/internal, or with arguments calls it. */
export function runtime(name: string, ...args: string[]): string {
  return `${RUNTIME_NAMESPACE}.${name}${args.length ? `(${args.join(", ")})` : ""}`;
}
