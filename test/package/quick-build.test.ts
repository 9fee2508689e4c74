// `npm run pack` and an install from git build with no type check, and the first has few packages installed.
// A package missing from scripts/package.json could then turn a declared type into `any`, with no error.
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { REPO, run } from "../support/project.ts";
import { copyWorkTree } from "../support/work-tree.ts";

const scratch = mkdtempSync(join(tmpdir(), "typed-sql-quick-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const readJson = (name: string) => JSON.parse(readFileSync(join(REPO, name), "utf8"));

function digestsOf(folder: string) {
  const names = (readdirSync(folder, { recursive: true }) as string[]).filter((name) =>
    statSync(join(folder, name)).isFile(),
  );
  const digest = (name: string) =>
    createHash("sha1")
      .update(readFileSync(join(folder, name)))
      .digest("hex");
  return Object.fromEntries(names.map((name) => [name, digest(name)]));
}

test("in a fresh clone, npm run pack installs no engine and builds what the full build does", async () => {
  const clone = join(scratch, "clone");
  copyWorkTree(clone);

  const { code, output } = await run("npm", ["run", "pack", "--prefer-offline", "--", "../my app"], { cwd: clone });
  expect(code, output).toBe(0);
  const { version, peerDependencies } = readJson("package.json");
  expect(readdirSync(join(scratch, "my app")).toSorted()).toEqual([
    `typed-sql-runtime-${version}.tgz`,
    `unplugin-typed-sql-${version}.tgz`,
  ]);
  expect(Object.keys(peerDependencies).filter((name) => existsSync(join(clone, "node_modules", name)))).toEqual([]);
  for (const dist of ["packages/runtime/dist", "packages/unplugin-typed-sql/dist"])
    expect(digestsOf(join(clone, dist))).toEqual(digestsOf(join(REPO, dist)));
}, 300_000);

// Each one that is allowed runs twice in an install from git. npm 12 skips one that is not listed.
test("allowScripts decides on every dependency that has an install script", () => {
  const scripted = Object.entries<{ hasInstallScript?: boolean; optional?: boolean }>(
    readJson("package-lock.json").packages,
  )
    .filter(([, { hasInstallScript, optional }]) => hasInstallScript && !optional)
    .map(([path]) => path.replace(/.*node_modules\//, ""));
  expect(Object.keys(readJson("package.json").allowScripts).toSorted()).toEqual([...new Set(scripted)].toSorted());
});
