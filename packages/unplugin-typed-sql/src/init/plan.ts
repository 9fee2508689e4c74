// Works out all that `typed-sql init` would do to a project, and does none of it.
import type { Config, DatabaseSettings, DialectName } from "../config/options.ts";
import type { SchemaSource } from "../config/schema-source.ts";
import { diagnosticsOf, refuse } from "../diagnostics/diagnostic.ts";
import { formatDiagnostics } from "../diagnostics/format.ts";
import { DEFAULT_DIALECT, DIALECTS } from "../dialects/index.ts";
import type { DialectInfo } from "../dialects/info.ts";
import { loadDialect } from "../dialects/load.ts";
import { packageRootOf, relativePath } from "../files/paths.ts";
import { readText } from "../files/read-text.ts";
import { declarationFileOf } from "../project/generated-files.ts";
import { RUNTIME_PACKAGE } from "../scan/module.ts";
import { isSourceFile } from "../scan/prefilter.ts";
import { detectDialect } from "../schema/detect-dialect.ts";
import { findSchema, mayAffectSchema } from "../schema/find.ts";
import { entriesImportedBy } from "../schema/project-signs.ts";
import { statOf } from "../sql-files/folder.ts";
import { surveyProject } from "../sql-files/survey.ts";
import { setUpBundlers } from "./bundlers.ts";
import { Draft } from "./draft.ts";
import { listedIn, MANIFEST, manifestOf } from "./manifest.ts";
import { manifestIn, PLUGIN_PACKAGE, ROOT_PACKAGE } from "./origin.ts";
import { listPackages, RANGES } from "./packages.ts";
import { setUpRunners } from "./runners.ts";
import { addStarter, STARTER_TOOLS } from "./starter.ts";
import { includeTypes } from "./tsconfig.ts";

export interface Plan {
  readonly draft: Draft;
  /** What was detected, as labels and their values. */
  readonly found: Readonly<Record<string, string>>;
  /** Every package that the project needs for its SQL. */
  readonly packages: readonly string[];
  /** Those of them without which no query can be checked. */
  readonly checkers: readonly string[];
  /** Without one, no types can be generated. */
  readonly hasSchema: boolean;
  /** For a new project, the script that runs it. */
  readonly start?: string;
  /** The runtime's entry for the project's driver, unless the code imports one already. */
  readonly entry?: string;
}

function isWorkspaceRoot(folder: string): boolean {
  return !!manifestIn(folder).workspaces || !!statOf(`${folder}/pnpm-workspace.yaml`);
}

/** Refuses a folder that is above or below the package that the user must have meant. */
function checkFolder(draft: Draft, sources: readonly string[]): void {
  const hint = "run typed-sql init in the folder of the package that will have the queries";
  const around = draft.has(MANIFEST) ? undefined : packageRootOf(draft.root);
  if (around && sources.length && !isWorkspaceRoot(around))
    refuse({
      code: "config",
      message: `this folder is part of the package in ${relativePath(draft.root, around)}`,
      hint,
    });
  const hasPackages = !!manifestOf(draft).workspaces || /^packages:/m.test(draft.read("pnpm-workspace.yaml") ?? "");
  if (hasPackages && sources.every((path) => /\.config\.\w+$/.test(path)))
    refuse({ code: "config", message: "this folder is the root of a workspace, and has no code of its own", hint });
}

/** A folder is new while it has no code, no schema, and no packages other than those that it would be given. */
function isNew(draft: Draft, paths: readonly string[]): boolean {
  const given = [
    RUNTIME_PACKAGE,
    PLUGIN_PACKAGE,
    ROOT_PACKAGE,
    "better-sqlite3",
    "@types/better-sqlite3",
    ...STARTER_TOOLS,
  ];
  const isContent = (path: string): boolean =>
    isSourceFile(path) || (mayAffectSchema(path) && path !== draft.pathOf(MANIFEST));
  return !paths.some(isContent) && Object.keys(listedIn(manifestOf(draft))).every((name) => given.includes(name));
}

interface Database {
  readonly dialect: DialectName | undefined;
  readonly source?: SchemaSource;
  readonly label: string;
}

function databaseOf(draft: Draft, paths: readonly string[], settings: DatabaseSettings): Database {
  try {
    const found = findSchema(settings);
    if (found) return found;
    draft.steps.push(
      "No schema was found. Write your tables in schema.sql, or copy them from your database with\n  npx typed-sql pull --database <url or file>\nThen run typed-sql init again.",
    );
    return { dialect: settings.dialect ?? detectDialect([], () => paths, settings), label: "none" };
  } catch (error) {
    // An engine that was guessed would get its packages installed for nothing.
    draft.steps.push(
      `Mend this, and run typed-sql init again:\n${formatDiagnostics(diagnosticsOf(error), draft.root)}`,
    );
    return { dialect: settings.dialect, label: "unknown" };
  }
}

/** The package of the driver that the code connects with, or else of one that the project has, or else the usual one. */
function driverOf(draft: Draft, { drivers }: DialectInfo, entries: readonly string[]): string | undefined {
  const manifest = manifestOf(draft);
  const names = Object.keys(drivers);
  if (entries.length) return names.find((name) => entries.includes(drivers[name]!) && name in RANGES);
  // The usual one may be a development dependency only because it checks the queries.
  return (
    names.find((name) => name in (manifest.dependencies ?? {})) ??
    names.findLast((name) => name in listedIn(manifest)) ??
    names[0]
  );
}

async function addPackages(
  draft: Draft,
  { dialect, source }: Omit<Database, "label">,
  sources: readonly string[],
): Promise<Pick<Plan, "packages" | "checkers" | "entry">> {
  const info = dialect && DIALECTS[dialect];
  const entries = sources
    .flatMap((path) => entriesImportedBy(readText(path)))
    .filter((name) => info?.signs.entries.includes(name));
  const driver = info && driverOf(draft, info, entries);
  const types = draft.has("tsconfig.json") && `@types/${driver}` in RANGES ? [`@types/${driver}`] : [];
  const toRun = listPackages(draft, "dependencies", [RUNTIME_PACKAGE, ...(driver ? [driver] : [])]);
  const toCheck = dialect ? (await loadDialect(dialect)).packagesToCheck(source, draft.root) : [];
  const checkers = listPackages(draft, "devDependencies", toCheck);
  const toBuild = listPackages(draft, "devDependencies", [PLUGIN_PACKAGE, ...types]);
  return {
    packages: [...toRun, ...checkers, ...toBuild],
    checkers,
    entry: entries.length ? undefined : driver && info.drivers[driver],
  };
}

/** `root` has the package.json. The settings' `base` differs from it where Vite has a root of its own. */
export async function planSetUp(root: string, settings: DatabaseSettings & Config): Promise<Plan> {
  const draft = new Draft(root);
  const paths = surveyProject(root);
  const sources = paths.filter(isSourceFile);
  checkFolder(draft, sources);

  if (isNew(draft, paths)) {
    const start = addStarter(draft);
    const { packages, checkers } = await addPackages(draft, { dialect: DEFAULT_DIALECT }, []);
    const tools = listPackages(draft, "devDependencies", STARTER_TOOLS);
    return {
      draft,
      found: { project: "a new one, on SQLite and Vite" },
      packages: [...packages, ...tools],
      checkers,
      hasSchema: true,
      start,
    };
  }

  const bundlers = setUpBundlers(draft, sources);
  const tools = [...bundlers, ...setUpRunners(draft, bundlers)];
  const database = databaseOf(draft, paths, settings);
  const dts = declarationFileOf(settings.base, settings);
  // Nuxt writes its own tsconfigs, and the module adds the types to them.
  if (dts && !bundlers.includes("Nuxt")) includeTypes(draft, dts, sources);
  return {
    draft,
    found: { tools: tools.join(", ") || "none", dialect: database.dialect ?? "unknown", schema: database.label },
    hasSchema: !!database.source,
    ...(await addPackages(draft, database, sources)),
  };
}
