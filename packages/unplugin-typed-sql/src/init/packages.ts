import { refuse } from "../diagnostics/diagnostic.ts";
import { NEEDS_OLD_SQLITE } from "../dialects/package-versions.ts";
import { folderOf } from "../files/paths.ts";
import { RUNTIME_PACKAGE } from "../scan/module.ts";
import type { Draft } from "./draft.ts";
import { listedIn, manifestOf, setInManifest } from "./manifest.ts";
import { manifestIn, originOf, PLUGIN_PACKAGE } from "./origin.ts";

/** The versions that a project is given. They are the newest that have been tested. */
export const RANGES: Readonly<Record<string, string>> = {
  "@duckdb/node-api": "^1.5.6-r.1",
  "@electric-sql/pglite": "^0.6.3",
  "@guanmingchiu/sqlparser-ts": "^0.64.0",
  "@types/better-sqlite3": "^9.6.0",
  "@types/node": `^${process.versions.node.split(".")[0]}`,
  "@types/pg": "^8.23.1",
  "better-sqlite3": NEEDS_OLD_SQLITE ? "^12.11.1" : "^13.2.0",
  "libpg-query": "^18.2.4",
  mysql2: "^3.27.0",
  pg: "^8.23.1",
  typescript: "^7.1.2",
  vite: "^8.4.4",
};

/** The version of a package that code in `folder` would load. */
export function installedVersion(name: string, folder: string): string | undefined {
  const { version } = manifestIn(`${folder}/node_modules/${name}`);
  return version ?? (folder.includes("/") ? installedVersion(name, folderOf(folder)) : undefined);
}

function specOf(name: string, root: string): string | undefined {
  if (name !== RUNTIME_PACKAGE && name !== PLUGIN_PACKAGE) return RANGES[name];
  const origin = originOf(name, root);
  if (origin || installedVersion(name, root)) return origin;
  return refuse({
    code: "config",
    message: `${name} is not installed, and was not found where this command came from`,
    hint: "install it from its tarball or git URL, and run typed-sql init again",
  });
}

/** Lists in package.json the packages that it lacks. Each is a name, which may have `@` and an exact version after it. */
export function listPackages(
  draft: Draft,
  field: "dependencies" | "devDependencies",
  packages: readonly string[],
): string[] {
  return packages.map((given) => {
    const [name, exact] = given.split(/(?<=.)@/) as [string, string?];
    const spec = Object.hasOwn(listedIn(manifestOf(draft)), name) ? undefined : (exact ?? specOf(name, draft.root));
    if (spec) setInManifest(draft, [field, name], spec);
    return name;
  });
}
