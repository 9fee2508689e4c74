import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

// Three versions of TypeScript are installed, and all call their program `tsc`.
const program = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");

export const tsc = (args, options = { stdio: "inherit" }) => spawnSync(process.execPath, [program, ...args], options);
