import { resolve } from "node:path";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { realPath } from "../lsp/documents.ts";
import type { ProjectSetup } from "../lsp/edited-project.ts";
import { serve } from "../lsp/server.ts";
import type { Command } from "./command.ts";
import { readViteProject } from "./vite-project.ts";

export const command: Command = {
  help: `Runs the language server on standard input and output. An editor starts it.
It finds the workspace's projects by itself. Give --root and --config only for one that it would miss.

Options:
  --stdio            Accepted for editors that pass it; there is no other transport`,
  // VS Code's client adds its own process id.
  flags: { stdio: { type: "boolean" }, clientProcessId: { type: "string" } },
  run(flags) {
    const root = resolve((flags.root as string | undefined) ?? "");
    const named = flags.root || flags.config ? realPath(root) : undefined;
    const config = flags.config ? { config: resolve(flags.config as string) } : {};
    async function read(folder: string): Promise<ProjectSetup> {
      const problems: Diagnostic[] = [];
      const { options = {}, host = { root: folder } } =
        (await readViteProject(folder, (each) => problems.push(each))) ?? {};
      return {
        options: { ...options, ...(folder === named && config), root: resolve(host.root, options.root ?? "") },
        host,
        problems,
      };
    }
    // Vite's config is read in its own folder, which is the whole process's meanwhile, so only one is read at a time.
    let reading: Promise<unknown> = Promise.resolve();
    function setUp(folder: string): Promise<ProjectSetup> {
      const setup = reading.then(() => read(folder));
      reading = setup.catch(() => {});
      return setup;
    }
    return serve({ named, setUp });
  },
};
