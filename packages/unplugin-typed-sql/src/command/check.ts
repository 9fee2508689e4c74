import { type Diagnostic, isError } from "../diagnostics/diagnostic.ts";
import { formatDiagnostics } from "../diagnostics/format.ts";
import { relativePath } from "../project/paths.ts";
import { Project } from "../project/project.ts";
import type { Command } from "./command.ts";

export const command: Command = {
  help: `Writes nothing. Exits with 1 if any SQL is invalid or the .d.ts is out of date.

Options:`,
  flags: {},
  async run(_flags, options) {
    const project = new Project(options, { root: options.root, lockAction: "check", log: console.log });
    try {
      await project.update();
      const diagnostics: Diagnostic[] = [...project.diagnostics];
      if (project.pendingDeclarations() !== undefined) {
        diagnostics.push({
          code: "stale",
          message: `${relativePath(project.root, project.dts!)} is out of date`,
          hint: "run typed-sql generate",
        });
      }
      if (diagnostics.length) console.error(formatDiagnostics(diagnostics, project.root));
      return diagnostics.some(isError) ? 1 : 0;
    } finally {
      await project.close();
    }
  },
};
