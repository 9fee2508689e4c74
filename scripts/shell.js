import { spawnSync } from "node:child_process";

/** Runs a command and says whether it succeeded. Windows can start npm only through a shell, so it is one string. */
export const run = (command, cwd, stdio = "inherit") => spawnSync(command, { cwd, stdio, shell: true }).status === 0;

export function runOrExit(command, cwd) {
  if (!run(command, cwd)) process.exit(1);
}
