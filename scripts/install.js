// Installs the workspace where it is missing or out of date, with --tools the packages that only tests need,
// and with --versions the other versions of drivers and servers.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { run, runOrExit } from "./shell.js";
import { ensureSqliteAddon } from "./sqlite-addon.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const tools = join(root, "test/tools");

function install(folder, command = "ci") {
  if (!run("npm ls --depth=0", folder, "ignore")) runOrExit(`npm ${command}`, folder);
}

install(root);
ensureSqliteAddon(root);
if (process.argv.includes("--tools")) for (const name of readdirSync(tools)) install(join(tools, name));
// This lock file lacks some old versions' binaries for other platforms, which `npm ci` refuses and this fills in.
if (process.argv.includes("--versions")) install(join(root, "test/versions"), "install --no-save");
