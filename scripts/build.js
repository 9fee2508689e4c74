// node scripts/build.js [runtime | unplugin-typed-sql] [--no-check]
// Compiles the packages, or the one that is named. This is also the type check of the source. --no-check leaves that
// out, and writes the same files with only the packages in scripts/package.json installed.
import { copyFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { bundle } from "./bundle.js";
import { addCommonJs } from "./commonjs.js";
import { copyDocs } from "./copy-docs.js";
import { pruneDeclarations } from "./declarations.js";
import { tsc } from "./tsc.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const { values, positionals } = parseArgs({ options: { "no-check": { type: "boolean" } }, allowPositionals: true });
const checks = !values["no-check"];

function compile(project) {
  if (tsc(["-p", project, ...(checks ? [] : ["--noCheck"])]).status !== 0) process.exit(1);
}

for (const name of positionals.length > 0 ? positionals : ["runtime", "unplugin-typed-sql"]) {
  const folder = join(root, "packages", name);
  for (const output of ["dist", "lib", "docs"]) rmSync(join(folder, output), { recursive: true, force: true });
  compile(folder);
  pruneDeclarations(folder);
  copyFileSync(join(root, "LICENSE"), join(folder, "LICENSE"));
  if (name === "runtime") {
    await addCommonJs(join(folder, "dist"));
  } else {
    await bundle(folder);
    copyDocs(root, folder);
    // esbuild bundled the inspector's page, and does not check types.
    if (checks) compile(join(folder, "inspector-page"));
  }
}
