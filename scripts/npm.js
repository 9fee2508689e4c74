import { spawnSync } from "node:child_process";

/** Runs npm and says whether it succeeded. Windows can start npm only through a shell, so `args` is one string. */
export const npm = (args, cwd, stdio = "inherit") => spawnSync(`npm ${args}`, { cwd, stdio, shell: true }).status === 0;

export function npmOrExit(args, cwd) {
  if (!npm(args, cwd)) process.exit(1);
}
