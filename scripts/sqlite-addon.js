// better-sqlite3's install script can compile for minutes, and npm would run it at every install from a git URL.
// So `allowScripts` in package.json turns it off, and it is run here for those who need the driver.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { runOrExit } from "./shell.js";

export function ensureSqliteAddon(root) {
  const opens = spawnSync(process.execPath, ["-e", 'require("better-sqlite3")()'], { cwd: root }).status === 0;
  if (!opens) runOrExit("npm run install", join(root, "node_modules/better-sqlite3"));
}
