import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { REPO } from "./project.ts";

/** Copies the files that a clone would have, if all changes were committed. */
export function copyWorkTree(folder: string) {
  const args = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  for (const name of execFileSync("git", args, { cwd: REPO, encoding: "utf8" }).split("\0"))
    if (name && existsSync(join(REPO, name))) cpSync(join(REPO, name), join(folder, name));
}
