import { isError } from "../diagnostics/diagnostic.ts";
import { formatDiagnostics } from "../diagnostics/format.ts";
import { relativePath } from "../project/paths.ts";
import { Project } from "../project/project.ts";
import type { Command } from "./command.ts";

export const command: Command = {
  help: `Checks every query and writes the .d.ts, with no bundler.

Options:
  --name             Add a name to each bare sql template, in its source file`,
  flags: { name: { type: "boolean" } },
  async run(flags, options) {
    const project = new Project(options, { root: options.root, lockAction: "write", log: console.log });
    try {
      await project.update();
      if (flags.name) await project.update(await project.nameQueries());
      if (await project.writeDeclarations()) console.log(`wrote ${relativePath(project.root, project.dts!)}`);
      if (project.diagnostics.length) console.error(formatDiagnostics(project.diagnostics, project.root));
      return project.diagnostics.some(isError) ? 1 : 0;
    } finally {
      await project.close();
    }
  },
};
