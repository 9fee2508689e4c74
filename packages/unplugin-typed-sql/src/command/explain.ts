import { type Diagnostic, diagnosticsOf, isError } from "../diagnostics/diagnostic.ts";
import { formatDiagnostic, formatDiagnostics, positionOf } from "../diagnostics/format.ts";
import type { Explanation } from "../explain/explainer.ts";
import { planLines } from "../explain/plan-text.ts";
import { relativePath } from "../files/paths.ts";
import { didYouMean } from "../model/suggest.ts";
import { type ProjectQuery, queriesOf } from "../project/checked-queries.ts";
import { Explainers } from "../project/explainers.ts";
import { Project } from "../project/project.ts";
import type { Command } from "./command.ts";
import { diagnosticJson, FORMAT_HELP, formatOf, placeJson, printJson } from "./json-format.ts";

interface Explained extends Explanation {
  readonly query: ProjectQuery;
}

/** The plans that could be had, and what kept the others from being made. */
async function explainAll(queries: readonly ProjectQuery[]): Promise<[Explained[], readonly Diagnostic[]]> {
  const explainers = new Explainers();
  const explained: Explained[] = [];
  try {
    for (const query of queries) {
      const { plan, statements } = await query.check();
      if (!plan || !statements.some(({ combinations }) => combinations.length)) continue;
      explained.push({ query, ...(await (await explainers.of(query.configured)).explain(plan, statements)) });
    }
    return [explained, []];
  } catch (error) {
    return [explained, diagnosticsOf(error)];
  } finally {
    await explainers.close();
  }
}

function counted(count: number, one: string, many: string): string {
  return `${count} ${count === 1 ? one : many}`;
}

function formatText(explained: readonly Explained[], root: string): string {
  const sections = explained.flatMap(({ query: { name, at }, plans, findings }) => [
    [`${name ?? "a query"} (${relativePath(root, at.file.path)}:${positionOf(at).line})`, ...planLines(plans)].join(
      "\n  ",
    ),
    ...findings.map((finding) => formatDiagnostic(finding, root)),
  ]);
  const findings = explained.flatMap((each) => each.findings);
  const indexes = new Set(findings.flatMap(({ suggestion }) => suggestion?.statements ?? []));
  const summary = `${counted(explained.length, "query", "queries")}, ${counted(findings.length, "finding", "findings")}`;
  const suggested = [`${summary}. The suggested indexes are:`, ...Array.from(indexes, (statement) => `${statement};`)];
  return [...sections, indexes.size ? suggested.join("\n  ") : summary].join("\n\n");
}

function queryJson({ query: { name, at }, plans, findings }: Explained, root: string): object {
  return {
    name,
    ...placeJson(at, root),
    plans,
    findings: findings.map((finding) => {
      const { kind, table, columns, suggestion } = finding;
      return { ...diagnosticJson(finding, root), kind, table, columns, suggestion };
    }),
  };
}

export const command: Command = {
  operands: "[name…]",
  help: `Prints the plan of each query, or of those that are named, and points out each filter or join
that no index can serve. None of the queries is run, and no database is changed.

Options:
  --strict           Exit with 1 if a filter or join has no index
${FORMAT_HELP}`,
  flags: { strict: { type: "boolean" }, format: { type: "string" } },
  async run(flags, options, host, names) {
    const format = formatOf(flags);
    if (!format) return 2;
    const project = new Project(options, { ...host, log: format === "json" ? console.error : console.log });
    const { root } = project;
    try {
      await project.update();
      const all = (await project.inspect(queriesOf)) ?? [];
      const errors = project.diagnostics.filter(isError);
      const known = all.flatMap(({ name }) => name ?? []);
      const unknown = names.find((name) => !known.includes(name));
      // Where an error has left no query at all, that is what must be mended.
      if (unknown !== undefined && (all.length || !errors.length)) {
        const hint = didYouMean(unknown, known) ?? "with no name, every query is listed";
        console.error(`typed-sql: there is no query "${unknown}"; ${hint}`);
        return 2;
      }
      const wanted = all.filter(({ name }) => !names.length || names.includes(name!));
      const [explained, failures] = (await project.inspect(() => explainAll(wanted))) ?? [[], []];
      // The errors of other queries are no reason to fail for those that were asked about.
      const isComplete = names.length > 0 && unknown === undefined && explained.length === wanted.length;
      const diagnostics = [...(isComplete ? [] : errors), ...failures];
      if (format === "json")
        printJson({
          queries: explained.map((each) => queryJson(each, root)),
          diagnostics: diagnostics.map((each) => diagnosticJson(each, root)),
        });
      else {
        if (explained.length || !diagnostics.length) console.log(formatText(explained, root));
        if (diagnostics.length) console.error(formatDiagnostics(diagnostics, root));
      }
      return diagnostics.length || (flags.strict && explained.some(({ findings }) => findings.length)) ? 1 : 0;
    } finally {
      await project.close();
    }
  },
};
