import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { diagnosticsOf, messageOf } from "../diagnostics/diagnostic.ts";
import { formatDiagnostics } from "../diagnostics/format.ts";
import { delayOptimizing } from "../dialects/v8-flags.ts";
import { ownFile } from "../files/own-package.ts";
import { didYouMean } from "../model/suggest.ts";
import type { Command, Flags } from "./command.ts";
import { readViteProject } from "./vite-project.ts";

const COMMANDS: Readonly<Record<string, readonly [summary: string, load: () => Promise<{ command: Command }>]>> = {
  init: ["Make a new project, or set up an existing one", () => import("./init.ts")],
  generate: ["Write the types of every query", () => import("./generate.ts")],
  check: ["Fail if any SQL is invalid or the types are out of date", () => import("./check.ts")],
  explain: ["Show query plans, and what no index can serve", () => import("./explain.ts")],
  compile: ["Write compiled sources, for a build with no plugins", () => import("./compile.ts")],
  pull: ["Write a schema file from a live database", () => import("./pull.ts")],
  migrate: ["Apply the project's migrations", () => import("./migrate.ts")],
  lsp: ["Serve an editor, as a language server", () => import("./lsp.ts")],
};

const SHARED = `  --root <folder>    The project's folder (default: the current one)
  --config <file>    The config file (default: typed-sql.config.ts in the root)
  -h, --help         Show this help`;

const USAGE = `Usage: typed-sql <command> [options]

Commands:
${Object.entries(COMMANDS)
  .map(([name, [summary]]) => `  ${name.padEnd(10)} ${summary}`)
  .join("\n")}

Run typed-sql <command> --help for its options.`;

function misuse(message: string): number {
  console.error(`typed-sql: ${message}`);
  return 2;
}

/** Runs the command line, and gives its exit code: 1 for a problem in the project, 2 for one in the arguments. */
export async function main([name, ...args]: readonly string[]): Promise<number> {
  if (name === "--help" || name === "-h" || name === "--version") {
    console.log(
      name === "--version"
        ? (JSON.parse(readFileSync(ownFile("../package.json"), "utf8")) as { version: string }).version
        : USAGE,
    );
    return 0;
  }
  if (name === undefined) return misuse(`name a command\n\n${USAGE}`);
  if (!Object.hasOwn(COMMANDS, name))
    return misuse(
      `there is no command "${name}"; ${didYouMean(name, Object.keys(COMMANDS)) ?? "see typed-sql --help"}`,
    );

  const [, load] = COMMANDS[name]!;
  const { command } = await load();
  let parsed: { values: Flags; positionals: string[] };
  try {
    parsed = parseArgs({
      args,
      allowPositionals: !!command.operands,
      options: {
        ...command.flags,
        root: { type: "string" },
        config: { type: "string" },
        help: { type: "boolean", short: "h" },
      },
    }) as typeof parsed;
  } catch (error) {
    return misuse(`${messageOf(error)}\nSee typed-sql ${name} --help`);
  }
  const { values: flags, positionals } = parsed;
  if (flags.help) {
    console.log(
      `Usage: typed-sql ${[name, command.operands ?? []].flat().join(" ")} [options]\n\n${command.help}\n${SHARED}`,
    );
    return 0;
  }
  const root = resolve((flags.root as string | undefined) ?? "");
  if (!existsSync(root)) return misuse(`the folder ${flags.root} does not exist`);
  const config = flags.config ? { config: resolve(flags.config as string) } : {};
  const vite = await readViteProject(root);
  await delayOptimizing();
  try {
    const { options = {}, host = { root } } = vite ?? {};
    const given = { ...options, ...config, root: resolve(host.root, options.root ?? "") };
    return await command.run(flags, given, host, positionals);
  } catch (error) {
    console.error(formatDiagnostics(diagnosticsOf(error), root));
    return 1;
  } finally {
    // Vite's plugins may have left a timer or a socket open.
    if (vite) setTimeout(() => process.stdout.write("", () => process.exit()), 1000).unref();
  }
}
