// The npm packages with which PostgreSQL queries are checked.
import type { SchemaSource } from "../../config/schema-source.ts";
import { copiesOf } from "../optional-package.ts";
import { extensionsIn } from "./extensions.ts";
import { PGLITE } from "./pglite.ts";

/** The extensions that do not come with PGlite: each one's package, and its export. */
export const PACKAGED: Readonly<Record<string, readonly [specifier: string, name: string]>> = {
  vector: ["@electric-sql/pglite-pgvector", "vector"],
  postgis: ["@electric-sql/pglite-postgis", "postgis"],
};

/** Each release of an extension's package needs one exact release of PGlite. These fit together, newest first. */
const FITTING: readonly Readonly<Record<string, string>>[] = [
  { pglite: "0.6.3", vector: "0.1.3" },
  { pglite: "0.5.8", vector: "0.0.9", postgis: "0.2.8" },
];

export function versionOf(specifier: string, base: string): string | undefined {
  return copiesOf(specifier, base)[0]?.version;
}

export function keyOf(extension: string): string {
  return extension.startsWith("postgis") ? "postgis" : extension.replace(/\W/g, "_");
}

/** What to give `npm install` for the packaged extensions that are wanted, and those that are there already. */
export function fittingPackages(extensions: readonly string[], base: string): string[] {
  const wanted = extensions.map(keyOf);
  const keys = Object.keys(PACKAGED).filter((key) => wanted.includes(key) || versionOf(PACKAGED[key]![0], base));
  const sets = FITTING.filter((set) => keys.every((key) => set[key]));
  const installed = sets.find((set) => set.pglite === versionOf(PGLITE, base));
  const set = installed ?? sets[0]!;
  return [...keys.map((key) => `${PACKAGED[key]![0]}@${set[key]}`), ...(installed ? [] : [`${PGLITE}@${set.pglite}`])];
}

function engineFor(source: SchemaSource | undefined, base: string): string[] {
  if (source?.kind === "lock") return [];
  if (source?.kind === "url") return ["pg"];
  const { created, speltOut } = extensionsIn(source?.kind === "scripts" ? source.scripts : [], () => true);
  const packaged = [...created, ...speltOut.keys()].filter((name) => Object.hasOwn(PACKAGED, keyOf(name)));
  if (!packaged.length) return [PGLITE];
  const fitting = fittingPackages(packaged, base);
  const installed = versionOf(PGLITE, base);
  const needsOwnPglite = fitting.some((name) => name.startsWith(`${PGLITE}@`));
  // The application may run on its PGlite, so whether to replace it is for the user to say. The build's error asks.
  if (installed && needsOwnPglite) return [PGLITE];
  return installed ? [...fitting, `${PGLITE}@${installed}`] : fitting;
}

export function packagesToCheck(source: SchemaSource | undefined, base: string): string[] {
  return ["libpg-query", ...engineFor(source, base)];
}
