// npm run pack -- [folder]
// Writes both packages' tarballs to the folder, or to the current one. It installs only what the build needs.
import { mkdirSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { runOrExit } from "./shell.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const args = process.argv.slice(2);
if (args.length > 1 || args[0]?.startsWith("-")) {
  console.error("Usage: npm run pack -- [folder]");
  process.exit(2);
}
// npm runs a script in the package's folder, and puts the user's own in INIT_CWD.
const destination = resolve(process.env.INIT_CWD ?? ".", args[0] ?? ".");
mkdirSync(destination, { recursive: true });

// Unlike `npm ci`, this leaves other installed packages alone. It too takes its versions from the lock file.
runOrExit("npm install -w scripts --include=dev --no-save --ignore-scripts --no-audit --no-fund", root);
runOrExit("npm run --silent build -- --no-check", root);

// A setting in the environment needs no quoting for the shell.
process.env.npm_config_pack_destination = destination;
runOrExit("npm pack -w typed-sql-runtime -w unplugin-typed-sql --ignore-scripts --loglevel=warn", root);
