// Compiles the packages, or the one that is named. This is also the type check of the source.
import { spawnSync } from "node:child_process";
import { copyFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { bundle } from "./bundle.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");

for (const name of process.argv[2] ? [process.argv[2]] : ["runtime", "unplugin-typed-sql"]) {
  const folder = join(root, "packages", name);
  for (const output of ["dist", "lib"]) rmSync(join(folder, output), { recursive: true, force: true });
  const { status } = spawnSync(process.execPath, [tsc, "-p", folder], { stdio: "inherit" });
  if (status !== 0) process.exitCode = 1;
  else if (name === "unplugin-typed-sql") await bundle(folder);
  copyFileSync(join(root, "LICENSE"), join(folder, "LICENSE"));
}
