// npm installs only the root package of a git URL, so the root offers both packages' entries and dependencies.
// This copies them into package.json; with --check it fails if that would change anything.
import { readFileSync, writeFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";

const urlOf = (folder) => new URL(`../${folder}package.json`, import.meta.url);
const read = (folder) => JSON.parse(readFileSync(urlOf(folder), "utf8"));

function entriesOf(folder) {
  const entries = Object.entries(read(folder).exports).filter(([name]) => name !== "./package.json");
  const moved = (target) =>
    typeof target === "string"
      ? `./${folder}${target.slice(2)}`
      : Object.fromEntries(Object.entries(target).map(([key, inner]) => [key, moved(inner)]));
  return moved(Object.fromEntries(entries));
}

const [runtime, plugin] = ["packages/runtime/", "packages/unplugin-typed-sql/"];
const { version, dependencies, peerDependencies, peerDependenciesMeta } = read(plugin);
const exports = { ...entriesOf(runtime), ...entriesOf(plugin), "./package.json": "./package.json" };
const root = read("");
// For TypeScript's "node10" resolution, which does not read `exports`.
const typed = Object.entries(exports).flatMap(([name, { types }]) =>
  types && name !== "." ? [[name.slice(2), [types]]] : [],
);
const legacy = { main: exports["."].require, typesVersions: { "*": Object.fromEntries(typed) } };
const synced = { ...root, ...legacy, version, exports, dependencies, peerDependencies, peerDependenciesMeta };

if (!process.argv.includes("--check")) {
  writeFileSync(urlOf(""), `${JSON.stringify(synced, null, 2)}\n`);
} else if (!isDeepStrictEqual(root, synced)) {
  console.error("package.json differs from the packages'. Run: node scripts/sync-root.js");
  process.exitCode = 1;
}
