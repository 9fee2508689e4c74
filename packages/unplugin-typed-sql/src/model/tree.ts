// The query tree that every dialect's parser is lowered to. It keeps only what decides types.
import type { Span } from "./span.ts";
import type { Field, SqlType } from "./sql-type.ts";

export type LiteralValue = string | number | boolean | null;

export interface Name {
  readonly text: string;
  readonly at: Span;
}

export interface Window {
  readonly base?: string;
  readonly keys: readonly Expr[];
  readonly bounds: readonly Expr[];
  /** Unset where the window states no frame. */
  readonly frame?: "holds-current-row" | "may-be-empty";
}

export interface Call {
  readonly kind: "call";
  readonly at: Span;
  /** A key of the function table. */
  readonly name: string;
  readonly args: readonly Expr[];
  readonly distinct?: boolean;
  readonly filter?: Expr;
  readonly orderBy?: readonly Expr[];
  readonly over?: Window;
}

export interface ColumnRef {
  readonly kind: "column";
  readonly at: Span;
  readonly schema?: string;
  readonly table?: string;
  readonly name: string;
  /** What it means when no column has that name, as TRUE does in SQLite. */
  readonly otherwise?: Expr;
  /** `name` is a table's, even where a column has it too, as in `to_json(t.*)`. */
  readonly wholeRow?: boolean;
}

export interface Case {
  readonly kind: "case";
  readonly at: Span;
  readonly operand?: Expr;
  readonly arms: readonly { readonly when: Expr; readonly result: Expr }[];
  readonly otherwise?: Expr;
}

export interface Compare {
  readonly kind: "compare";
  readonly at: Span;
  /** "is" and "is-not" treat NULL as a value. */
  readonly operator: "=" | "<>" | "<" | "<=" | ">" | ">=" | "is" | "is-not";
  readonly left: Expr;
  readonly right: Expr;
}

export interface In {
  readonly kind: "in";
  readonly at: Span;
  readonly left: Expr;
  readonly right: readonly Expr[] | Query;
}

export type Expr = Operation & {
  /** It has a COLLATE clause, so it does not compare as the bare expression does. */
  readonly collated?: boolean;
  /** The name under which it is passed to a function. */
  readonly argumentName?: string;
};

type Operation =
  | Call
  | ColumnRef
  | Case
  | Compare
  | In
  /** `value` is unset for a literal that JavaScript cannot hold. */
  | { readonly kind: "literal"; readonly at: Span; readonly type: SqlType; readonly value?: LiteralValue }
  /** Known by where it starts. */
  | { readonly kind: "param"; readonly at: Span }
  | { readonly kind: "and" | "or"; readonly at: Span; readonly operands: readonly Expr[] }
  | { readonly kind: "not" | "is-null"; readonly at: Span; readonly operand: Expr }
  | { readonly kind: "is-truth"; readonly at: Span; readonly operand: Expr; readonly truth: boolean }
  | {
      readonly kind: "between";
      readonly at: Span;
      readonly operand: Expr;
      readonly low: Expr;
      readonly high: Expr;
      /** The bounds may come in either order. */
      readonly symmetric?: boolean;
    }
  /** `left op ANY (right)` or ALL, over an array or a query. */
  | {
      readonly kind: "quantified";
      readonly at: Span;
      readonly all: boolean;
      /** The operator is `=`. */
      readonly equality?: boolean;
      /** The operator is `<>`. */
      readonly inequality?: boolean;
      readonly left: Expr;
      readonly right: Expr | Query;
    }
  | {
      readonly kind: "cast";
      readonly at: Span;
      readonly operand: Expr;
      readonly type: SqlType;
      /** It may turn a value into NULL, where `Rules.convertsToNull` says so of the two types. */
      readonly fallible?: boolean;
      /** It is to text of any length, or from a literal to an exact number, so equal results come from equal values. */
      readonly keepsValue?: boolean;
    }
  | { readonly kind: "exists" | "subquery" | "array-query"; readonly at: Span; readonly query: Query }
  | { readonly kind: "row" | "array"; readonly at: Span; readonly items: readonly Expr[] }
  | { readonly kind: "default"; readonly at: Span }
  /** Anything else: it may be NULL, and its operands are only searched for parameters. */
  | { readonly kind: "opaque"; readonly at: Span; readonly operands: readonly Expr[]; readonly type?: SqlType };

export interface Star {
  readonly kind: "star";
  readonly at: Span;
  readonly schema?: string;
  readonly table?: string;
  readonly except?: readonly string[];
  /** Columns that keep their place but get another value or name, as with REPLACE and RENAME. */
  readonly changes?: readonly { readonly name: string; readonly expr?: Expr; readonly alias?: string }[];
  /** No list of columns can be written in its place, as where the star is only implied. */
  readonly fixed?: boolean;
}

export type ResultColumn =
  | {
      readonly kind: "expr";
      readonly expr: Expr;
      readonly alias?: string;
      /** The name that the engine gives it with no alias. */ readonly implied?: string;
    }
  | Star
  /** Any number of columns that inference cannot list. */
  | { readonly kind: "opaque"; readonly operands: readonly Expr[] };

interface Aliased {
  readonly alias?: string;
  readonly columnAliases?: readonly string[];
}

export interface TableRef extends Aliased {
  readonly kind: "table";
  readonly at: Span;
  readonly schema?: string;
  readonly name: string;
}

export interface Join {
  readonly kind: "join";
  readonly type: "inner" | "left" | "right" | "full";
  readonly left: From;
  readonly right: From;
  readonly on?: Expr;
  readonly using?: readonly string[] | "natural";
}

export interface FunctionCall {
  readonly call: Call;
  /** A column definition list. */
  readonly columns?: readonly Field[];
}

export type From =
  | TableRef
  | Join
  | (Aliased & { readonly kind: "derived"; readonly query: Query; readonly lateral?: boolean })
  | (Aliased &
      FunctionCall & {
        readonly kind: "function";
        /** Adds a row number. */
        readonly ordinality?: boolean;
        /** Further functions whose rows stand beside the first's, as in ROWS FROM. The shorter sets are padded with NULL. */
        readonly beside?: readonly FunctionCall[];
      })
  /** Joins in brackets, under one alias. */
  | (Aliased & { readonly kind: "group"; readonly from: From; readonly hidesParts?: boolean })
  | (Aliased & { readonly kind: "opaque"; readonly operands: readonly Expr[] });

export interface Select {
  readonly kind: "select";
  readonly columns: readonly ResultColumn[];
  readonly from?: From;
  readonly where?: Expr;
  /** The keys that every group has. "all" groups by each result column that has no aggregate. */
  readonly groupBy: readonly Expr[] | "all";
  /** Set with ROLLUP, CUBE or GROUPING SETS: the keys that some groups lack. */
  readonly groupingSets?: readonly Expr[];
  /** No grouping set is the empty one, so every group has a row. */
  readonly keyInEverySet?: boolean;
  /** Rows are added for missing groups, after HAVING, and every aggregate is NULL in them. */
  readonly fillsGaps?: boolean;
  readonly having?: Expr;
  readonly windows?: Readonly<Record<string, Window>>;
  /** A filter that runs after window functions. */
  readonly qualify?: Expr;
  readonly distinctOn?: readonly Expr[];
}

export type QueryBody =
  | Select
  | Query
  | { readonly kind: "values"; readonly rows: readonly (readonly Expr[])[] }
  | {
      readonly kind: "compound";
      readonly operator: "union" | "intersect" | "except";
      readonly left: QueryBody;
      readonly right: QueryBody;
    }
  /** A query whose columns inference cannot list. */
  | { readonly kind: "opaque" };

export interface Cte {
  readonly name: string;
  readonly columns?: readonly string[];
  readonly body: Statement;
  /** The columns that SEARCH and CYCLE add. */
  readonly added?: readonly Field[];
}

export interface With {
  readonly ctes: readonly Cte[];
  /** Each CTE sees itself and all the others. Otherwise it sees those before it. */
  readonly recursive: boolean;
}

interface Limited {
  readonly orderBy?: readonly Expr[];
  readonly limit?: Expr;
  readonly offset?: Expr;
}

export interface Query extends Limited {
  readonly kind: "query";
  readonly with?: With;
  readonly body: QueryBody;
  /** Takes row locks or writes, as FOR UPDATE and SELECT INTO do. */
  readonly locks?: boolean;
}

export interface Assignment {
  readonly columns: readonly Name[];
  readonly value: Expr;
}

interface Write {
  readonly at: Span;
  readonly with?: With;
  readonly table: TableRef;
  readonly returning?: readonly ResultColumn[];
  /** The statement skips or repairs a row that breaks a constraint, as OR IGNORE does. */
  readonly lenient?: boolean;
}

export interface Upsert {
  /** The conflict target's expressions, and its condition. */
  readonly target: readonly Expr[];
  readonly set: readonly Assignment[];
  readonly where?: Expr;
  /** The name of the row that was not inserted. */
  readonly excluded?: string;
}

export interface Insert extends Write {
  readonly kind: "insert";
  readonly columns?: readonly Name[];
  /** Unset for DEFAULT VALUES. */
  readonly source?: Query;
  readonly upserts: readonly Upsert[];
}

export interface Update extends Write, Limited {
  readonly kind: "update";
  readonly set: readonly Assignment[];
  readonly from?: From;
  readonly where?: Expr;
}

export interface Delete extends Write, Limited {
  readonly kind: "delete";
  readonly from?: From;
  readonly where?: Expr;
}

export interface Merge extends Write {
  readonly kind: "merge";
  readonly from: From;
  readonly on: Expr;
  readonly actions: readonly {
    readonly when?: Expr;
    readonly set?: readonly Assignment[];
    readonly insert?: { readonly columns?: readonly Name[]; readonly values: readonly Expr[] };
  }[];
  /** Has a WHEN NOT MATCHED BY SOURCE, for which the source's columns are NULL. */
  readonly bySource?: boolean;
}

export type Statement =
  | Query
  | Insert
  | Update
  | Delete
  | Merge
  /** DDL, PRAGMA and the like. `inner` is a statement inside it that may hold parameters. */
  | { readonly kind: "other"; readonly inner?: Statement };
