import type { ColumnStorage, DatabaseSettings, DialectName } from "../config/options.ts";
import type { AttachedSchemas, SchemaSource } from "../config/schema-source.ts";
import type { Rules } from "../infer/rules.ts";
import type { OpenClient } from "../migrate/target.ts";
import type { Engine } from "../model/engine.ts";
import type { Lexicon, Token } from "../model/lex.ts";
import type { Planner } from "../model/planner.ts";
import type { Advice } from "../model/problem.ts";
import type { Edit, Span } from "../model/span.ts";
import type { Field, SqlType, Typed } from "../model/sql-type.ts";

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
  /** The encoder writes its own placeholders, so the text of the statement is only known at run time. */
  readonly expands?: boolean;
}

/** The names by which the config's `types` knows a dialect's types. All are in lower case. */
export interface TypeNames {
  /** The usual name for each other name of a type. */
  readonly aliases: Readonly<Record<string, string>>;
  /** The names that `of` gives to the engine's own types. */
  readonly builtIn: readonly string[];
  /** The name of a value's type, where that can be told without a column's declaration. */
  of(type: SqlType): string | undefined;
}

export interface Dialect {
  readonly name: DialectName;
  readonly lexicon: Lexicon;
  readonly rules: Rules;
  /** Placeholders are `$1`, `$2` rather than `?`. */
  readonly numbered: boolean;
  /** Its parser is not the engine's own, so it may fail on valid SQL, which deserves a warning. */
  readonly hasOtherParser?: boolean;
  /** An UPDATE may assign one column twice, and the last assignment counts. */
  readonly allowsRepeatedAssignment?: boolean;
  readonly typeNames: TypeNames;
  quote(name: string): string;
  /** The npm packages that `open` needs for such a schema. A name is followed by `@` and a version where only that one will do. */
  packagesToCheck(source: SchemaSource | undefined, base: string): readonly string[];
  /**
   * Throws a DiagnosticError for a schema that cannot be read. It must leave the user's database as it was.
   * What it passes over in schema files, as changing no type, is added to `skipped`.
   */
  open(
    source: SchemaSource,
    settings: DatabaseSettings,
    attached: AttachedSchemas,
    skipped?: Set<string>,
  ): Promise<Engine>;
  /** A connection of its own for `typed-sql explain`: to a scratch copy, or to read a live server. No source is a lock file. */
  openPlanner(source: SchemaSource, settings: DatabaseSettings, attached: AttachedSchemas): Promise<Planner>;
  /** The schema of the live database at a URL or a path, as SQL. The database is only read. */
  pull(address: string, settings: DatabaseSettings): Promise<string>;
  /** Connects `typed-sql migrate` to a URL or a path. Set it where the dialect's record has `migrations`. */
  openClient?(address: string, settings: DatabaseSettings, onlyReads: boolean): Promise<OpenClient>;
  /** Something that changes when the schema in a database file does, and not when its rows do. */
  fingerprint?(path: string): string | Promise<string>;
  /** The type of a column for which the user chose `storage`, or nothing where that cannot apply to `type`. */
  choose(type: SqlType, storage: ColumnStorage): SqlType | undefined;
  /** JavaScript that turns `raw` into `type`, and throws if it is NULL or of another type. `column` is a string literal for errors. */
  decoder(type: SqlType, raw: string, column: string): string;
  /** Whether decoding needs the driver's integers unrounded. */
  needsExactIntegers(type: SqlType): boolean;
  binding(param: Typed, placeholder: Placeholder): Binding;
  /** Binds an array of rows, each an array of these columns' values, as one parameter of a SELECT that gives them back. */
  rowsBinding(columns: readonly Field[]): Binding;
  /** How such a column is selected from its table, where as it stands it has no UNION with what that SELECT gives. */
  rowsColumn?(type: SqlType, quoted: string): string | undefined;
  /** What to write instead, where the engine takes only a literal after these tokens. */
  adviseOnLiteral?(before: readonly Token[]): Advice | undefined;
  /** Whether a result column is a call that is made for its effect, so that nobody will miss its value. */
  isForEffect?(column: Field): boolean;
  /** An INSERT's source that has no rows, for a table with this column. */
  noRows(quotedColumn: string): string;
}

export const RUNTIME_NAMESPACE = "__typedSql";

/** JavaScript that names an export of typed-sql-runtime/internal, or with arguments calls it. */
export function runtime(name: string, ...args: string[]): string {
  return `${RUNTIME_NAMESPACE}.${name}${args.length ? `(${args.join(", ")})` : ""}`;
}
