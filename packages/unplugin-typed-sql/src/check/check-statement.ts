import { dirname } from "node:path";
import { type Combination, Combinations } from "../compose/combinations.ts";
import { type ColumnOverride, nullsFor } from "../compose/directives.ts";
import { LIMITS, type Part, type Plan } from "../compose/plan.ts";
import { render, type Rendered } from "../compose/render.ts";
import { type Diagnostic, refuse } from "../diagnostics/diagnostic.ts";
import { chosenType } from "../dialects/choices.ts";
import type { Problem } from "../model/problem.ts";
import { overlaps } from "../model/span.ts";
import { locate } from "../scan/module.ts";
import type { Accepted, Analysis, StatementInput } from "./analyze.ts";
import { type Checked, type CheckedColumn, finalize } from "./checked.ts";
import { ProblemCollector } from "./problem-collector.ts";
import type { Database } from "./database.ts";
import { conflictsIn, type Sharing, sharingsOf } from "./same-values.ts";
import { samplesOf, shapeCombinations } from "./sampling.ts";
import { resolveWrittenTables, WRITE_FORMS } from "./written-tables.ts";

export interface CheckedStatement {
  readonly parts: readonly Part[];
  /** Empty where the engine refused any combination. */
  readonly combinations: readonly Checked[];
  readonly diagnostics: readonly Diagnostic[];
}

export function inputOf({ text, params, marks }: Rendered, { directives }: Plan, sampled: boolean): StatementInput {
  const subjects = params.map(({ param }) => param?.subject?.key);
  // A test around a fragment can narrow a variable for that fragment alone.
  const scopes = params.map(({ param }) =>
    param?.key !== undefined ? "open" : param?.isAsserted ? param : param?.trail,
  );
  return {
    text,
    params: params.map(({ start, end, number, param }, index) => ({
      start,
      end,
      number,
      list: !!param?.list,
      group: subjects[index] === undefined ? index : subjects.indexOf(subjects[index]),
      twin: subjects.findIndex(
        (subject, other) =>
          other === index || (subject !== undefined && subject === subjects[index] && scopes[other] === scopes[index]),
      ),
      isAsserted: param?.isAsserted,
      takesNull: param && nullsFor(param, directives),
    })),
    untrusted: sampled
      ? marks.filter((mark) => mark.decision && mark.start < mark.end).map(({ start, end }) => ({ start, end }))
      : [],
  };
}

function overridden(
  { columns }: Accepted,
  overrides: readonly ColumnOverride[],
  { dialect }: Database,
): readonly CheckedColumn[] {
  if (!overrides.length) return columns;
  return columns.map((original) =>
    overrides
      .filter(({ name }) => name === original.name)
      .reduce<CheckedColumn>(
        (column, { storage, type, nullable, at }) => ({
          name: column.name,
          type: chosenType(
            column.type,
            { as: storage, type },
            `column "${column.name}"`,
            dialect,
            dirname(at.file.path),
            at,
          ),
          nullable: nullable ?? column.nullable,
          asserted: nullable === undefined ? column.asserted : !nullable && original.nullable,
        }),
        original,
      ),
  );
}

function isMendedBy(overrides: readonly ColumnOverride[], { tooLarge }: Problem): boolean {
  return overrides.some(({ name, storage }) => name === tooLarge && (storage === "bigint" || storage === "string"));
}

/** A table that was not found leaves its `sql.values` with a made-up column, which is not what is wrong. */
function misplacedWrite(rejection: Problem, { writes }: Rendered): Problem {
  const [fragment, span] = writes.find(([each]) => !each.into) ?? [];
  if (!fragment || rejection.code === "unknown-table") return rejection;
  const hint = `write ${WRITE_FORMS[fragment.kind]}`;
  return rejection.code === "syntax"
    ? { ...rejection, hint: !rejection.at || overlaps(rejection.at, span!) ? hint : (rejection.hint ?? hint) }
    : {
        code: "invalid-sql",
        message: `the table of sql.${fragment.kind} cannot be found in this statement`,
        at: span,
        hint,
      };
}

/** Has the engine judge each combination of one statement, or a sample of them where there are too many. */
export async function checkStatement(
  plan: Plan,
  parts: readonly Part[],
  database: Database,
  used: Set<string>,
): Promise<CheckedStatement> {
  const { dialect } = database;
  const { site } = plan.root;
  const at = locate(site.module, site.node.type === "TaggedTemplateExpression" ? site.node.tag : site.node);
  const overrides = plan.directives.filter((directive) => directive.kind === "column");
  const space = new Combinations(plan.decisions);
  const every = space.all(LIMITS.combinations);
  const collected = new ProblemCollector(at);
  const checked = new Map<string, Checked | undefined>();
  let refused = false;

  async function judge({ selection }: Combination): Promise<[Rendered, Analysis]> {
    const analyze = async (sharing?: Sharing): Promise<[Rendered, Analysis]> => {
      const rendered = render(parts, selection, dialect, sharing);
      return [rendered, await database.analyze(inputOf(rendered, plan, !every), used)];
    };
    const apart = await analyze();
    if (!dialect.numbered) return apart;
    const [rendered, { rejection }] = apart;
    const conflicts = conflictsIn(...apart);
    if (rejection ? rejection.code !== "invalid-sql" : !conflicts.length) return apart;
    for (const sharing of sharingsOf(rendered, conflicts, dialect)) {
      const shared = await analyze(sharing);
      if (!shared[1].rejection && (rejection || !conflictsIn(...shared).length)) return shared;
    }
    return apart;
  }

  async function check(combination: Combination): Promise<void> {
    const key = combination.selection.join();
    if (checked.has(key)) return;
    checked.set(key, undefined);
    if (plan.writes.length) resolveWrittenTables(parts, combination.selection, database);
    const [rendered, analysis] = await judge(combination);
    if (analysis.rejection && rendered.emptyJoins.length) {
      // Whether the list is ever empty is not known here, so that is left for the runtime to refuse.
      if (rendered.emptyJoins.length === 1) rendered.emptyJoins[0]!.needsItems = true;
      collected.ifNothingPasses(analysis.rejection, rendered, combination);
    } else if (analysis.rejection || rendered.writes.some(([fragment]) => !fragment.into)) {
      refused = true;
      collected.add(
        [misplacedWrite(analysis.rejection ?? { code: "invalid-sql", message: "" }, rendered)],
        rendered,
        combination,
      );
    } else {
      collected.add(
        analysis.problems.filter((problem) => !isMendedBy(overrides, problem)),
        rendered,
        combination,
      );
      checked.set(key, {
        selection: combination.selection,
        answers: combination.answers,
        isSample: !every,
        rendered,
        analysis,
        columns: overridden(analysis, overrides, database),
        ...finalize(rendered, analysis, dialect),
      });
    }
  }
  const accepted = (): Checked[] => [...checked.values()].filter((each) => each !== undefined);

  if (every?.length === 0)
    refuse({
      code: "untraceable",
      message: "the conditions in this query contradict each other, so it has no valid form",
      at,
      hint: "check the keys that its holes look up",
    });
  for (const combination of every ?? samplesOf(plan, space, at)) await check(combination);
  const notices: Diagnostic[] = [];
  if (!every && !refused) {
    for (let before = 0; before < checked.size && !refused;) {
      before = checked.size;
      for (const combination of shapeCombinations(plan, space, accepted(), at)) await check(combination);
    }
    const message = `this query has more than ${LIMITS.combinations} combinations, so ${checked.size} were checked: none on, all on, each alone and every pair`;
    notices.push({
      code: "sampled",
      warning: true,
      message,
      at,
      hint: "its types hold for all of them; to hide this, add /* typed-sql-ignore sampled */",
    });
  }
  const combinations = refused ? [] : accepted();
  return { parts, combinations, diagnostics: [...collected.diagnostics(), ...notices] };
}
