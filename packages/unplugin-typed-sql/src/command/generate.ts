import { existsSync } from "node:fs";
import { isError } from "../diagnostics/diagnostic.ts";
import { formatDiagnostics } from "../diagnostics/format.ts";
import { relativePath } from "../files/paths.ts";
import { Project } from "../project/project.ts";
import type { Command } from "./command.ts";

/** Makes a function that prints what a round of work wrote, and the diagnostics if they have changed. */
function reporter(project: Project): (written: readonly string[]) => void {
  let printed = "";
  return (written) => {
    for (const path of written)
      console.log(`${existsSync(path) ? "wrote" : "removed"} ${relativePath(project.root, path)}`);
    const text = formatDiagnostics(project.diagnostics, project.root);
    if (text && text !== printed) console.error(text);
    else if (text !== printed) console.log("no errors");
    printed = text;
  };
}

async function watchUntilStopped(
  project: Project,
  names: boolean,
  report: (written: readonly string[]) => void,
): Promise<void> {
  const { FileWatcher } = await import("../project/file-watcher.ts");
  const stopped = new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
  const watcher = new FileWatcher(
    project,
    { names, changed: ({ written }) => report(written), failed: console.error },
    true,
  );
  await watcher.extend();
  console.log("watching for changes");
  await stopped;
  await watcher.close();
}

export const command: Command = {
  help: `Checks every query, and writes the types and any lock file. Exits with 1 if any SQL is invalid.

Options:
  --name             Edit the source files to add a name to each query that has none, as in sql("books")
  -w, --watch        Keep running, and generate again after each change`,
  flags: { name: { type: "boolean" }, watch: { type: "boolean", short: "w" } },
  async run(flags, options, host) {
    const project = new Project(options, { ...host, lockAction: "write", log: console.log });
    const report = reporter(project);
    try {
      await project.update();
      if (flags.name) await project.update(await project.nameQueries());
      report(await project.writeDeclarations());
      if (!flags.watch) return project.diagnostics.some(isError) ? 1 : 0;
      await watchUntilStopped(project, !!flags.name, report);
      return 0;
    } finally {
      await project.close();
    }
  },
};
