// Builds the VS Code extension into editors/vscode/typed-sql.vsix. Its tools are large, so they are installed apart.
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { run, runOrExit } from "./shell.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const folder = join(root, "editors/vscode");

runOrExit("node scripts/install.js", root);
if (!run("npm ls --depth=0", folder, "ignore")) runOrExit("npm ci --ignore-scripts", folder);
runOrExit("npx tsc -p editors/vscode", root);
const { build } = await import("esbuild");
await build({
  entryPoints: [join(folder, "src/extension.ts")],
  outfile: join(folder, "dist/extension.js"),
  bundle: true,
  platform: "node",
  external: ["vscode"],
  // Electron's Node.js, in the oldest VS Code that the extension supports.
  target: "node20",
});
copyFileSync(join(root, "LICENSE"), join(folder, "LICENSE"));
runOrExit("npx vsce package --no-dependencies --allow-missing-repository --out typed-sql.vsix", folder);
