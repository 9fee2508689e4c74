// The parts of sqlparser's tree that are read. The package's own declarations describe an older tree.

/** A Rust enum: the variant's name, or an object with that name as its one key. */
export interface Enum<Variants> {
  readonly variants?: Variants;
}

export type Variant<Variants> = { [Tag in keyof Variants]: { tag: Tag; body: Variants[Tag] } }[keyof Variants];

export function variantOf<Variants>(node: Enum<Variants>): Variant<Variants> {
  const [tag, body] = typeof node === "string" ? [node] : Object.entries(node)[0]!;
  return { tag, body } as Variant<Variants>;
}

/** Ends the lowering of a statement that may not have been read as the server reads it. */
export class Unreadable extends Error {}

export function giveUp(): never {
  throw new Unreadable();
}

/** Gives up on a node that has anything but these fields, which a newer parser may add. */
export function expectOnly(node: object, known: string): void {
  const names = known.split(" ");
  for (const [name, value] of Object.entries(node))
    if (value && !(Array.isArray(value) && !value.length) && !names.includes(name)) giveUp();
}

export interface Placed {
  readonly span: { readonly start: { readonly line: number } };
}

export type ObjectName = readonly { readonly Identifier: Placed }[];
export type DataType = Enum<Record<string, unknown>>;

export interface Value extends Placed {
  readonly value: Enum<{ Number: 0; SingleQuotedString: 0; Boolean: boolean; Null: 0; Placeholder: 0 }>;
}

export interface SortKey {
  readonly expr: Expr;
}

type Bound = Enum<{ CurrentRow: undefined; Preceding?: Expr; Following?: Expr }>;

export interface WindowSpec {
  readonly window_name?: Placed;
  readonly partition_by: readonly Expr[];
  readonly order_by: readonly SortKey[];
  readonly window_frame?: { readonly start_bound: Bound; readonly end_bound?: Bound };
}

export type Window = Enum<{ WindowSpec: WindowSpec; NamedWindow: Placed }>;

export interface Call {
  readonly name: ObjectName;
  readonly args: Enum<{
    None: undefined;
    List: {
      readonly duplicate_treatment?: string;
      readonly args: readonly { readonly Unnamed?: Enum<{ Expr: Expr; Wildcard: undefined }> }[];
      readonly clauses: readonly Enum<{ OrderBy: readonly SortKey[]; Limit: Expr }>[];
    };
  }>;
  readonly over?: Window;
}

interface Operand {
  readonly expr: Expr;
  readonly negated?: boolean;
}

interface Sides {
  readonly left: Expr;
  readonly right: Expr;
}

export type Expr = Enum<{
  Identifier: Placed;
  CompoundIdentifier: readonly Placed[];
  Value: Value;
  TypedString: { readonly data_type: DataType };
  Prefixed: { readonly prefix: Placed };
  Nested: Expr;
  Tuple: readonly Expr[];
  BinaryOp: Sides;
  AnyOp: Sides;
  AllOp: Sides;
  UnaryOp: Operand;
  Collate: Operand;
  IsNull: Expr;
  IsNotNull: Expr;
  IsUnknown: Expr;
  IsNotUnknown: Expr;
  IsTrue: Expr;
  IsNotTrue: Expr;
  IsFalse: Expr;
  IsNotFalse: Expr;
  In: Operand & { readonly target: Enum<{ List: readonly Expr[]; Subquery: Query }> };
  Between: Operand & { readonly low: Expr; readonly high: Expr };
  Like: Operand & { readonly pattern: Expr; readonly escape_char?: Expr };
  RLike: Operand & { readonly pattern: Expr };
  MemberOf: { readonly value: Expr; readonly array: Expr };
  Case: {
    readonly operand?: Expr;
    readonly conditions: readonly { readonly condition: Expr; readonly result: Expr }[];
    readonly else_result?: Expr;
  };
  Exists: { readonly subquery: Query; readonly negated: boolean };
  Subquery: Query;
  Function: Call;
  Interval: { readonly value: Expr };
  Cast: Operand & { readonly data_type: DataType };
  Convert: Operand & { readonly data_type?: DataType; readonly charset?: ObjectName };
  Trim: Operand & { readonly trim_what?: Expr };
  Substring: Operand & { readonly substring_from?: Expr; readonly substring_for?: Expr };
  Position: Operand & { readonly in: Expr };
  Extract: Operand;
  Ceil: Operand;
  Floor: Operand;
  MatchAgainst: { readonly columns: readonly ObjectName[]; readonly match_value: Value };
}>;

export interface Alias {
  readonly name: Placed;
  readonly columns: readonly { readonly name: Placed }[];
}

export type JsonColumn = Enum<{
  Named: { readonly name: Placed; readonly type: DataType };
  ForOrdinality: Placed;
  Nested: { readonly columns: readonly JsonColumn[] };
}>;

export type Relation = Enum<{
  Table: { readonly name: ObjectName; readonly alias?: Alias };
  Derived: { readonly subquery: Query; readonly lateral: boolean; readonly alias?: Alias };
  NestedJoin: { readonly table_with_joins: Joined };
  JsonTable: { readonly json_expr: Expr; readonly columns: readonly JsonColumn[]; readonly alias?: Alias };
}>;

export type Constraint = Enum<{ On: Expr; Using: readonly ObjectName[]; Natural: undefined; None: undefined }>;

export interface Joined {
  readonly relation: Relation;
  readonly joins: readonly { readonly relation: Relation; readonly join_operator: Enum<Record<string, Constraint>> }[];
}

export type Item = Enum<{
  UnnamedExpr: Expr;
  ExprWithAlias: { readonly expr: Expr; readonly alias: Placed };
  Wildcard: object;
  QualifiedWildcard: readonly [{ readonly ObjectName: ObjectName }, object];
}>;

export interface Select {
  readonly projection: readonly Item[];
  readonly into?: object;
  readonly from: readonly Joined[];
  readonly selection?: Expr;
  readonly group_by: { readonly Expressions?: readonly [readonly Expr[], modifiers: readonly string[]] };
  readonly having?: Expr;
  readonly named_window: readonly (readonly [Placed, Window])[];
}

export type Body = Enum<{
  Select: Select;
  Query: Query;
  SetOperation: { readonly op: string; readonly left: Body; readonly right: Body };
  Values: { readonly rows: readonly { readonly content: readonly Expr[] }[] };
  Update: Statement;
  Delete: Statement;
}>;

export interface Query {
  readonly with?: {
    readonly recursive: boolean;
    readonly cte_tables: readonly { readonly alias: Alias; readonly query: Query }[];
  };
  readonly body: Body;
  readonly order_by?: { readonly kind: { readonly Expressions?: readonly SortKey[] } };
  readonly limit_clause?: Enum<{
    LimitOffset: { readonly limit?: Expr; readonly offset?: { readonly value: Expr } };
    OffsetCommaLimit: { readonly limit: Expr; readonly offset: Expr };
  }>;
  readonly fetch?: { readonly quantity?: Expr };
  readonly locks: readonly object[];
}

export interface Assignment {
  readonly target: { readonly ColumnName?: ObjectName };
  readonly value: Expr;
}

export interface Insert {
  readonly ignore: boolean;
  readonly table: { readonly TableName?: ObjectName };
  readonly columns: readonly ObjectName[];
  readonly source?: Query;
  readonly assignments: readonly Assignment[];
  readonly on?: { readonly DuplicateKeyUpdate?: readonly Assignment[] };
  readonly insert_alias?: { readonly row_alias: ObjectName };
  readonly returning?: readonly Item[];
}

export interface Change {
  readonly selection?: Expr;
  readonly order_by: readonly SortKey[];
  readonly limit?: Expr;
  readonly returning?: readonly Item[];
}

export interface Update extends Change {
  readonly table: Joined;
  readonly assignments: readonly Assignment[];
}

export interface Delete extends Change {
  readonly from: Enum<Record<string, readonly Joined[]>>;
  readonly using?: readonly Joined[];
}

export type Statement = Enum<{
  Query: Query;
  Insert: Insert;
  Update: Update;
  Delete: Delete;
  Explain: { readonly statement: Statement };
  Call: Call;
}>;
