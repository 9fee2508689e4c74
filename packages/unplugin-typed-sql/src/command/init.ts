import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { messageOf, refuse } from "../diagnostics/diagnostic.ts";
import { copiesOf } from "../dialects/optional-package.ts";
import { ownFile } from "../files/own-package.ts";
import { normalize } from "../files/paths.ts";
import { describeChange } from "../init/describe.ts";
import type { Draft } from "../init/draft.ts";
import { listedIn, manifestOf } from "../init/manifest.ts";
import { manifestIn } from "../init/origin.ts";
import { findPackageManager } from "../init/package-manager.ts";
import { installedVersion } from "../init/packages.ts";
import { planSetUp } from "../init/plan.ts";
import { RUNTIME_PACKAGE } from "../scan/module.ts";
import type { Command } from "./command.ts";
import { commandSettings } from "./live-database.ts";

/** How long a pipe is given to answer. One that nobody writes to must not hang a script. */
const PIPE_TIMEOUT = 3000;

/** Gives nothing where nobody is there to answer. */
async function ask(question: string): Promise<string | undefined> {
  const { stdin: input, stdout: output } = process;
  const lines = createInterface({ input, output, signal: input.isTTY ? undefined : AbortSignal.timeout(PIPE_TIMEOUT) });
  const answer = await new Promise<string | undefined>((settle) => {
    lines.once("close", () => settle(undefined));
    // The last line of a pipe may have no line end, and then comes as an event.
    lines.once("line", settle).question(question, settle);
  });
  lines.close();
  if (!input.isTTY) input.destroy();
  if (!input.isTTY || answer === undefined) console.log();
  return answer;
}

function write(draft: Draft): void {
  try {
    draft.write();
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    refuse({
      code: "config",
      message: `a file could not be written: ${messageOf(error)}`,
      hint: "make the folder writable, and run typed-sql init again",
    });
  }
}

export const command: Command = {
  help: `In an empty folder, makes a small SQLite project. In an existing project, installs what is missing, adds the line of
set-up for its tools, and generates the types. It shows what it will change, and asks first.

Options:
  -y, --yes          Do not ask
  --no-install       List the packages in package.json, and leave installing them to you`,
  flags: { yes: { type: "boolean", short: "y" }, "no-install": { type: "boolean" } },
  async run(flags, options, host) {
    const root = normalize(realpathSync(resolve((flags.root as string | undefined) ?? "")));
    const { draft, found, packages, checkers, hasSchema, start, entry } = await planSetUp(
      root,
      await commandSettings(flags, options, host),
    );
    const manager = await findPackageManager(root);
    // A new process sees the packages that were installed, and the bundler's config as it was edited.
    const succeeds = (name: string, stdio: "inherit" | "ignore"): boolean => {
      const config = flags.config ? ["--config", resolve(flags.config as string)] : [];
      const args = [fileURLToPath(ownFile("../bin/typed-sql.js")), name, ...config];
      return spawnSync(process.execPath, args, { cwd: root, stdio }).status === 0;
    };
    const printSteps = (): void => {
      if (draft.steps.length) console.log(`\nLeft for you to do:\n\n${draft.steps.join("\n\n")}`);
    };

    for (const [label, value] of Object.entries({ ...found, "package manager": manager.name }))
      console.log(`${label}: ${value}`);
    const [before, after] = [listedIn(manifestIn(root)), listedIn(manifestOf(draft))];
    const lacksPackages = packages.some((name) => before[name] !== after[name] || !installedVersion(name, root));
    const installs = lacksPackages && !flags["no-install"];
    const generates = hasSchema && (installs || checkers.every((name) => copiesOf(name, root).length));
    const isCurrent = !draft.changes.length && !installs && (!generates || succeeds("check", "ignore"));

    if (isCurrent) console.log("\nThere is nothing to change.");
    else {
      const commands = [installs && `  run ${manager.install}`, generates && "  run typed-sql generate"].filter(
        Boolean,
      );
      console.log(["\nThis will:", ...draft.changes.map(describeChange), ...commands, ""].join("\n"));
      const answer = flags.yes ? "y" : await ask("Go on? [y/N] ");
      if (!/^\s*y(es)?\s*$/i.test(answer ?? "")) {
        console.error(`Nothing was changed.${answer === undefined ? " To go on without being asked, add --yes." : ""}`);
        return 1;
      }
      write(draft);
      if (installs && spawnSync(manager.install, { cwd: root, stdio: "inherit", shell: true }).status !== 0) {
        printSteps();
        refuse({
          code: "config",
          message: `${manager.install} failed`,
          hint: "mend what it says above, and run typed-sql init again",
        });
      }
    }
    const hasFailed = !isCurrent && generates && !succeeds("generate", "inherit");
    printSteps();
    if (hasFailed) return 1;

    const next = [
      lacksPackages && !installs && manager.install,
      hasSchema && !generates && manager.typedSql("generate"),
      start && manager.script(start),
    ].filter(Boolean);
    if (next.length) console.log(`\nNext, run:\n  ${next.join("\n  ")}`);
    if (entry && !isCurrent)
      console.log(`\nTo run queries, give your client to connect, from "${RUNTIME_PACKAGE}/${entry}".`);
    return 0;
  },
};
