import type { ProblemCode } from "../model/problem.ts";
import type { Span } from "../model/span.ts";

export interface SourceText {
  readonly path: string;
  readonly text: string;
}

export interface Location extends Span {
  readonly file: SourceText;
}

export interface Note {
  readonly text: string;
  /** Printed after the text. */
  readonly at?: Location;
}

export interface Diagnostic {
  readonly code: ProblemCode;
  readonly message: string;
  readonly at?: Location;
  /** How to fix it. */
  readonly hint?: string;
  readonly notes?: readonly Note[];
  readonly warning?: boolean;
}

/** Stops a piece of work with something that the user must fix. */
export class DiagnosticError extends Error {
  override name = "DiagnosticError";
  readonly diagnostics: readonly Diagnostic[];

  constructor(...diagnostics: Diagnostic[]) {
    super(diagnostics.map((diagnostic) => diagnostic.message).join("\n"));
    this.diagnostics = diagnostics;
  }
}

export function refuse(diagnostic: Diagnostic): never {
  throw new DiagnosticError(diagnostic);
}

/** The diagnostics that `error` carries. Any other error is thrown again. */
export function diagnosticsOf(error: unknown): readonly Diagnostic[] {
  if (error instanceof DiagnosticError) return error.diagnostics;
  throw error;
}

export function isError(diagnostic: Diagnostic): boolean {
  return !diagnostic.warning;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
