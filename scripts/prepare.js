// Runs after an install in a clone. That includes the clone which a package manager makes to install from a git URL,
// where npm runs it twice. A type check would only keep that user waiting, so it is left to `npm run build`.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ensureSqliteAddon } from "./sqlite-addon.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const { env } = process;

// npm sets the first variable while it installs a git dependency's own packages. pnpm has npm do that, under its own name.
const installsForGit = "_PACOTE_NO_PREPARE_" in env || env.npm_config_user_agent?.startsWith("pnpm/");
// npm's second run comes just before it packs the clone, which the first run has built.
const packsForGit =
  "npm_package_resolved" in env && env.npm_command !== "pack" && existsSync(join(root, "packages/runtime/dist"));

if (!packsForGit) {
  if (!installsForGit) ensureSqliteAddon(root);
  const { status } = spawnSync(process.execPath, ["scripts/build.js", "--no-check"], { cwd: root, stdio: "inherit" });
  process.exitCode = status ?? 1;
}
