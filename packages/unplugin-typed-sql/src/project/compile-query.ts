import { type CheckedStatement, checkStatement } from "../check/check-statement.ts";
import { withKeys } from "../check/conventions.ts";
import type { Database } from "../check/database.ts";
import { checkDirectives } from "../check/directives.ts";
import { checkJsonText } from "../check/json-text.ts";
import { checkParamConflicts } from "../check/param-conflicts.ts";
import { PlanBuilder } from "../compose/build-plan.ts";
import type { Composer } from "../compose/composer.ts";
import { ignoredCodes } from "../compose/directives.ts";
import { type Diagnostic, diagnosticsOf, isError } from "../diagnostics/diagnostic.ts";
import { invalidSignature } from "../emit/declarations.ts";
import { descriptorCode } from "../emit/descriptor.ts";
import { type QueryTypes, typesOf } from "../emit/signature.ts";
import type { TypePrinter } from "../emit/type-text.ts";
import type { Site } from "../trace/abstract-value.ts";

export interface CompiledQuery extends QueryTypes {
  /** Unset where it has an error. */
  readonly code: string | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

function failedQuery(diagnostics: readonly Diagnostic[]): CompiledQuery {
  const { message, hint } = diagnostics.find(isError)!;
  // A hole that has an error needs no warning besides.
  const isMoot = (each: Diagnostic): boolean =>
    !isError(each) &&
    diagnostics.some(
      (other) => isError(other) && other.at?.file === each.at?.file && other.at?.start === each.at?.start,
    );
  return {
    code: undefined,
    fragmentUses: [],
    unnamed: [],
    signature: invalidSignature(hint ? `${message} (${hint})` : message),
    diagnostics: diagnostics.filter((each) => !isMoot(each)),
  };
}

/** Takes one query through compose, check and emit. */
export async function compileQuery(
  site: Site,
  composer: Composer,
  database: Database,
  printer: TypePrinter,
  used: Set<string>,
): Promise<CompiledQuery> {
  try {
    const plan = new PlanBuilder(composer).build(site);
    const statements: CheckedStatement[] = [];
    for (const parts of plan.statements) statements.push(await checkStatement(plan, parts, database, used));

    const combinations = statements.flatMap((statement) => statement.combinations);

    const ignored = ignoredCodes(database.settings, plan.directives);
    const found = [
      ...plan.problems,
      ...statements.flatMap((statement) => statement.diagnostics),
      ...checkDirectives(plan, statements),
      ...checkParamConflicts(combinations),
      ...checkJsonText(plan, combinations),
    ];
    const diagnostics = found.filter(({ code }) => !ignored.has(code));
    const errors = diagnostics.filter(isError);
    if (errors.some(({ code }) => code !== "duplicate-column")) return failedQuery(diagnostics);
    const keyed = statements.map((statement) => withKeys(statement, database.schema.conventions));
    const code = descriptorCode(plan, keyed, database.dialect);
    // A list of columns from run time can repeat one, but renaming would not help it, so `descriptorCode` refuses it first.
    if (errors.length) return failedQuery(diagnostics);
    const { signature, fragmentUses, unnamed } = typesOf(
      plan,
      keyed.flatMap((statement) => statement.combinations),
      printer,
      composer.tracer,
      database.settings,
    );
    return { code, signature, fragmentUses, unnamed: ignored.has("unchecked-value") ? [] : unnamed, diagnostics };
  } catch (error) {
    return failedQuery(diagnosticsOf(error));
  }
}
