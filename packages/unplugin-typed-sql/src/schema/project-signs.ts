import { posix } from "node:path";
import { selects } from "../config/globs.ts";
import type { DatabaseSettings } from "../config/options.ts";
import type { SourceText } from "../diagnostics/diagnostic.ts";
import { ALL_DIALECTS } from "../dialects/index.ts";
import type { Signs } from "../dialects/info.ts";
import { folderOf, packageRootOf, relativePath } from "../files/paths.ts";
import { readText } from "../files/read-text.ts";
import { SOURCE_FILE } from "../scan/prefilter.ts";
import { peekTextFile } from "../sql-files/text-file.ts";
import { readPulled } from "./pulled-file.ts";
import type { Sign } from "./syntax-signs.ts";

/** The settings of Drizzle and Prisma, which name a provider. */
const PROVIDER_FILE = /(^|\/)(_journal\.json|migration_lock\.toml|schema\.prisma|drizzle\.config\.[cm]?[jt]s)$/;

/** Whether a file may hold another tool's settings that point to a dialect. */
export function isToolFile(path: string): boolean {
  return PROVIDER_FILE.test(path) || ALL_DIALECTS.some(({ signs }) => signs.platformFile?.path.test(path));
}

/** A sign for each dialect in whose record `find` finds one. It gives the words for the sign. */
function signsWhere(find: (signs: Signs) => string | false | undefined): Sign[] {
  return ALL_DIALECTS.flatMap(({ name, signs }) => {
    const what = find(signs);
    return what ? { dialects: [name], what } : [];
  });
}

function signsFor(list: "entries" | "packages" | "providers", name: string, what: string): Sign[] {
  return signsWhere((signs) => signs[list].includes(name) && what);
}

function providerSigns(path: string, base: string): Sign[] {
  const settings = (peekTextFile(path) ?? "").matchAll(
    /^(?![ \t]*(?:\/\/|#)).*?\b(?:dialect|provider)"?\s*[:=]\s*["'](\w+)/gm,
  );
  return [...settings].flatMap(([, name]) => signsFor("providers", name!, relativePath(base, path))).slice(0, 1);
}

/** What the tool that wrote these very files says of them. */
export function authorSigns(scripts: readonly SourceText[], base: string): Sign[] {
  const last = scripts.at(-1);
  if (!last) return [];
  const folder = folderOf(last.path);
  const place = relativePath(folderOf(base), last.path);
  const byFolder = signsWhere(({ schemaFolder }) => schemaFolder?.path.test(place) && schemaFolder.what);
  if (byFolder.length) return byFolder;
  const pulled = readPulled(last.text);
  if (pulled) return [{ dialects: [pulled.dialect], what: "the file's heading" }];
  const byHeading = signsWhere(({ dumpHeading }) => dumpHeading?.test(last.text.slice(0, 500)) && "the dump's heading");
  if (byHeading.length) return byHeading;
  const markers =
    posix.basename(last.path) === "migration.sql"
      ? ["snapshot.json", "../migration_lock.toml"]
      : ["meta/_journal.json"];
  return markers.flatMap((marker) => providerSigns(posix.join(folder, marker), base));
}

export function entriesImportedBy(text = ""): string[] {
  if (!text.includes("typed-sql-runtime/")) return [];
  return Array.from(
    text.matchAll(/^(?![ \t]*(?:\/\/|\/?\*)).*["']typed-sql-runtime\/([\w-]+)["']/gm),
    (match) => match[1]!,
  );
}

/** The drivers with which the database's own source files connect. */
export function importSigns(paths: readonly string[], settings: DatabaseSettings): Sign[] {
  const { textOf = readText } = settings;
  const isSelected = selects(settings);
  const importers = new Map<string, string>();
  for (const path of paths)
    if (SOURCE_FILE.test(path) && isSelected(path))
      for (const entry of entriesImportedBy(textOf(path))) if (!importers.has(entry)) importers.set(entry, path);
  return [...importers].flatMap(([entry, path]) =>
    signsFor("entries", entry, `the import of typed-sql-runtime/${entry} in ${relativePath(settings.base, path)}`),
  );
}

/** The names of the packages that the project in `base` depends on. */
export function dependenciesOf(base: string): string[] {
  const root = packageRootOf(`${base}/`);
  try {
    const manifest = JSON.parse(peekTextFile(`${root}/package.json`)!) as Record<string, object | undefined>;
    return Object.keys({ ...manifest.dependencies, ...manifest.devDependencies, ...manifest.optionalDependencies });
  } catch {
    return [];
  }
}

function platformSigns(path: string, base: string): Sign[] {
  const name = path.slice(base.length + 1);
  return signsWhere(({ platformFile: file }) => {
    if (!file?.path.test(name) || file.text?.test(peekTextFile(path) ?? "") === false) return undefined;
    return file.what ? `${file.what} in ${name}` : name;
  });
}

/** The drivers that are installed, and the settings of other tools. */
export function toolSigns(paths: readonly string[], base: string): Sign[] {
  const tools = paths.flatMap((path) => (PROVIDER_FILE.test(path) ? providerSigns : platformSigns)(path, base));
  return [...tools, ...dependenciesOf(base).flatMap((name) => signsFor("packages", name, `${name} in package.json`))];
}
