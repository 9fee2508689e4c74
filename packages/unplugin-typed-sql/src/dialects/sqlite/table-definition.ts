// What only a table's CREATE statement says: enums, generated columns' expressions and defaults.
import type * as ast from "sqlite3-parser";
import type { Expr } from "../../model/tree.ts";
import { codeTokens, nameOf } from "../lex.ts";
import { fold, lowerExpr, spanOf } from "./lower-expression.ts";
import { LEXICON, parseSyntax } from "./parse.ts";

type Literals = readonly (string | number)[];

export interface ColumnDefinition {
  /** The only values that a CHECK lets in. */
  readonly allowed?: Literals;
  readonly checkedNotNull: boolean;
  readonly expression?: string;
  /** NOT NULL ON CONFLICT REPLACE puts the default in NULL's place. */
  readonly replacesNull: boolean;
}

function isColumn(expr: Expr, name: string): boolean {
  return expr.kind === "column" && fold(expr.name) === name;
}

function literalsOf(exprs: readonly Expr[]): Literals | undefined {
  const values = exprs.map((expr) => (expr.kind === "literal" ? expr.value : undefined));
  return values.every((value) => typeof value === "string" || typeof value === "number") ? values : undefined;
}

/** The values other than NULL that a column can have if `check` is not false. */
function allowedBy(check: Expr, name: string): Literals | undefined {
  switch (check.kind) {
    case "in":
      return isColumn(check.left, name) && Array.isArray(check.right) ? literalsOf(check.right) : undefined;
    case "compare":
      if (check.operator !== "=" && check.operator !== "is") return undefined;
      return isColumn(check.left, name)
        ? literalsOf([check.right])
        : isColumn(check.right, name)
          ? literalsOf([check.left])
          : undefined;
    case "is-null":
      return isColumn(check.operand, name) ? [] : undefined;
    case "or": {
      const parts = check.operands.map((operand) => allowedBy(operand, name));
      return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
    }
    case "and": {
      const [first, ...rest] = check.operands
        .map((operand) => allowedBy(operand, name))
        .filter((part) => part !== undefined);
      return first?.filter((value) => rest.every((part) => part.map(String).includes(String(value))));
    }
    default:
      return undefined;
  }
}

function refusesNull(check: Expr, name: string): boolean {
  if (check.kind === "and") return check.operands.some((operand) => refusesNull(operand, name));
  return check.kind === "not" && check.operand.kind === "is-null" && isColumn(check.operand.operand, name);
}

/** By each column's folded name. */
export function readDefinition(sql: string): Map<string, ColumnDefinition> {
  const parsed = /\b(check|as|conflict)\b/i.test(sql) ? parseSyntax(sql) : undefined;
  if (
    !parsed ||
    !("type" in parsed) ||
    parsed.type !== "CreateTableStmt" ||
    parsed.body.type !== "ColumnsAndConstraintsCreateTableBody"
  )
    return new Map();
  const { columns, constraints = [] } = parsed.body;
  const textOf = (expr: ast.Expr): string => sql.slice(spanOf(expr).start, spanOf(expr).end);
  const checks = [...columns.flatMap((column) => column.constraints), ...constraints].flatMap(({ constraint }) =>
    // Under another collation, 'a' also lets 'A' in.
    (constraint.type === "CheckColumnConstraint" || constraint.type === "CheckTableConstraint") &&
    !/\bcollate\b/i.test(textOf(constraint.expr))
      ? lowerExpr(constraint.expr)
      : [],
  );
  const all: Expr = { kind: "and", at: { start: 0, end: 0 }, operands: checks };
  return new Map(
    columns.map((column) => {
      const name = fold(column.colName.text);
      const own = column.constraints.map(({ constraint }) => constraint);
      const isBinary = own.every(
        (each) => each.type !== "CollateColumnConstraint" || fold(each.collationName.text) === "binary",
      );
      const generated = own.find((each) => each.type === "GeneratedColumnConstraint");
      const replacesNull = own.some(
        (each) => each.type === "NotNullColumnConstraint" && each.conflictClause === "Replace",
      );
      return [
        name,
        {
          allowed: isBinary ? allowedBy(all, name) : undefined,
          checkedNotNull: refusesNull(all, name),
          expression: generated && textOf(generated.expr),
          replacesNull,
        },
      ];
    }),
  );
}

/** A default as an expression that means the same in a VALUES list. SQLite reads a bare name there as a string. */
export function defaultExpression(declared: string | null): string | undefined {
  const [token, second] = codeTokens(declared ?? "NULL", LEXICON);
  if (!token || (!second && /^null$/i.test(token.text))) return undefined;
  const isName =
    !second &&
    (token.kind === "quotedName" ||
      (token.kind === "word" && !/^(\d|(true|false|current_(date|time|timestamp))$)/i.test(token.text)));
  return isName ? `'${nameOf(token).replaceAll("'", "''")}'` : `(${declared}${declared!.includes("--") ? "\n" : ""})`;
}
