import { resolveCommand } from "package-manager-detector/commands";
import { detect, getUserAgent } from "package-manager-detector/detect";

/** The commands of a project's package manager, as they are typed. */
export interface PackageManager {
  readonly name: string;
  readonly install: string;
  script(name: string): string;
  /** Runs a command of typed-sql. */
  typedSql(name: string): string;
}

/** On a CI machine these refuse to change the lock file unless they are told to. */
const INSTALL_FLAGS: Readonly<Record<string, string>> = {
  pnpm: " --no-frozen-lockfile",
  "yarn@berry": " --no-immutable",
};

/** The one that the project's files show, or else the one that started this command. */
export async function findPackageManager(root: string): Promise<PackageManager> {
  const found = await detect({
    cwd: root,
    strategies: ["lockfile", "packageManager-field", "devEngines-field", "install-metadata"],
  });
  const agent = found?.agent ?? getUserAgent() ?? "npm";
  const typed = (command: "run" | "execute-local", ...args: string[]): string => {
    const resolved = resolveCommand(agent, command, args)!;
    return [resolved.command, ...resolved.args]
      .join(" ")
      .replace(/^(npm|pnpm|yarn) run start$/, "$1 start")
      .replace(" -- ", " ");
  };
  const { command } = resolveCommand(agent, "install", [])!;
  return {
    name: command,
    install: `${command} install${(process.env.CI && INSTALL_FLAGS[agent]) || ""}`,
    script: (name) => typed("run", name),
    typedSql: (name) => typed("execute-local", "typed-sql", name),
  };
}
