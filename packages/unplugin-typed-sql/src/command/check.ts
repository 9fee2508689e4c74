import { type Diagnostic, isError } from "../diagnostics/diagnostic.ts";
import { formatDiagnostics } from "../diagnostics/format.ts";
import { relativePath } from "../files/paths.ts";
import { Project } from "../project/project.ts";
import type { Command } from "./command.ts";
import { diagnosticJson, FORMAT_HELP, formatOf, printJson } from "./json-format.ts";

function staleDiagnostics(project: Project): Diagnostic[] {
  return project.staleFiles().map(({ path, wanted, found }) => ({
    code: "stale",
    message: `${relativePath(project.root, path)} is ${found === undefined ? "missing" : wanted === undefined ? "no longer needed" : "out of date"}`,
    hint: "run typed-sql generate",
  }));
}

export const command: Command = {
  help: `Checks every query, and changes none of the project's files. Run it in CI, before tsc.
Exits with 1 if any SQL is invalid, or if the types or the lock file are out of date.

Options:
  --against <ref>    Check instead that the code at this branch, tag or commit works with today's schema
${FORMAT_HELP}`,
  flags: { against: { type: "string" }, format: { type: "string" } },
  async run(flags, options, host) {
    const format = formatOf(flags);
    if (!format) return 2;
    if (typeof flags.against === "string") {
      // An unset variable in a script must not pass for a check.
      if (!flags.against.trim()) {
        console.error("typed-sql: --against is empty; give a branch, a tag or a commit");
        return 2;
      }
      const { runAgainst } = await import("./check-against.ts");
      return runAgainst(flags.against, flags, { root: options.root, options, host }, format);
    }
    const log = format === "json" ? console.error : console.log;
    const project = new Project(options, { ...host, lockAction: "check", log });
    try {
      await project.update();
      const diagnostics = [...project.diagnostics, ...staleDiagnostics(project)];
      if (format === "json") printJson({ diagnostics: diagnostics.map((each) => diagnosticJson(each, project.root)) });
      else if (diagnostics.length) console.error(formatDiagnostics(diagnostics, project.root));
      return diagnostics.some(isError) ? 1 : 0;
    } finally {
      await project.close();
    }
  },
};
