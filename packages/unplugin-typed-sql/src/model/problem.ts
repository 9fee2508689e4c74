import type { Span } from "./span.ts";

/** Mistakes that an engine accepts, and warnings. The config or a comment can silence each. */
export const LINT_CODES = [
  "missing-column",
  "null-in-required",
  "duplicate-column",
  "unnamed-column",
  "hole-in-text",
  "parameter-sort-key",
  "not-in-enum",
  "equals-null",
  "multiple-statements",
  "json-encoded-twice",
  "awaited-query",
  "dropped-query",
  "unresolved-name",
  "unreachable-types",
  "parameter-conflict",
  "unchecked-value",
  "unknown-type",
  "sampled",
  "newer-engine",
  "loose-column",
  "large-integer",
  "no-index",
] as const;

export type LintCode = (typeof LINT_CODES)[number];

export type ProblemCode =
  | LintCode
  | "syntax"
  | "unknown-column"
  | "unknown-table"
  | "unknown-function"
  | "ambiguous-column"
  | "invalid-sql"
  | "invalid-template"
  | "invalid-directive"
  | "invalid-name"
  | "duplicate-name"
  | "unknown-fragment"
  | "ambiguous-fragment"
  | "untraceable"
  | "cycle"
  | "too-large"
  | "unstable-shape"
  | "source-syntax"
  | "schema"
  | "config"
  | "engine"
  | "migration"
  | "changed-column"
  | "refused-parameter"
  | "stale";

/** Something wrong with one statement, before it is traced back to a source file. */
export interface Problem {
  readonly code: ProblemCode;
  readonly message: string;
  /** Unset where it concerns the whole statement. */
  readonly at?: Span;
  /** How to fix it. */
  readonly hint?: string;
  readonly warning?: boolean;
  /** The result column that is too large for a number, unless a comment chooses another type for it. */
  readonly tooLarge?: string;
}

/** What is wrong and how to mend it, before it has a code and a place. */
export type Advice = Pick<Problem, "message" | "hint">;
