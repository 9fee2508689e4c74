// tsc writes a declaration file for each source file. Users can reach only a few of them, so the rest are removed.
import { readdirSync, readFileSync, realpathSync, rmdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { tsc } from "./tsc.js";

export function pruneDeclarations(packageFolder) {
  // tsc lists real paths.
  const folder = realpathSync.native(packageFolder);
  const { exports } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const entries = Object.values(exports).flatMap(({ types }) => (types ? join(folder, types) : []));
  const args = ["--ignoreConfig", "--listFilesOnly", "--module", "NodeNext", ...entries];
  const { status, stdout, stderr } = tsc(args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`tsc could not list the declarations of ${folder}\n${stdout}${stderr}`);
  const reached = new Set(stdout.split(/\r?\n/).map((path) => resolve(path)));

  function prune(parent) {
    for (const entry of readdirSync(parent, { withFileTypes: true })) {
      const path = join(parent, entry.name);
      if (entry.isDirectory()) prune(path);
      else if (path.endsWith(".d.ts") && !reached.has(path)) rmSync(path);
    }
    if (readdirSync(parent).length === 0) rmdirSync(parent);
  }
  prune(join(folder, "dist"));
}
