// The line of set-up for each tool that takes a plugin.
import type * as t from "@babel/types";
import { findConfig } from "../config/load.ts";
import { relativePath } from "../files/paths.ts";
import { readText } from "../files/read-text.ts";
import { importedSpecifiers } from "../scan/prefilter.ts";
import type { SourceModule } from "../scan/module.ts";
import type { Draft } from "./draft.ts";
import {
  addImport,
  addToConfigList,
  esbuildOptionsOf,
  exportOf,
  type Import,
  importLine,
  listMember,
  memberOf,
  namesEntry,
  parseConfig,
  quoted,
  wrapExport,
} from "./edit-config.ts";
import { listedIn, manifestOf } from "./manifest.ts";

interface Bundler {
  readonly title: string;
  /** Its config file is `<tool>.config.js`, or has another such extension. */
  readonly tool: string;
  /** Its entry in the plugin's package. */
  readonly entry: string;
  readonly imports?: Import;
  /** The line, as it is shown where it has to be added by hand. */
  readonly line: string;
  add(module: SourceModule): string | undefined;
  /** Whether it runs with no config file, so that its package alone shows that it is used. */
  readonly configIsOptional?: boolean;
}

function plugin(
  title: string,
  entry: string,
  keys = ["plugins"],
  configOf: (module: SourceModule) => t.Node | undefined = exportOf,
): Bundler {
  return {
    title,
    tool: title.toLowerCase(),
    entry,
    imports: { entry, name: "typedSql", isDefault: true },
    line: listMember(keys, "typedSql()"),
    add: (module) => addToConfigList(module, configOf(module), keys, "typedSql()"),
  };
}

const NEXT: Bundler = {
  title: "Next.js",
  tool: "next",
  entry: "next",
  imports: { entry: "next", name: "withTypedSql", isDefault: false },
  line: "export default withTypedSql(config)",
  add: (module) => wrapExport(module, "withTypedSql"),
  configIsOptional: true,
};

const NUXT: Bundler = {
  title: "Nuxt",
  tool: "nuxt",
  entry: "nuxt",
  line: 'modules: ["unplugin-typed-sql/nuxt"]',
  add: (module) => addToConfigList(module, exportOf(module), ["modules"], quoted(module, "unplugin-typed-sql/nuxt")),
  configIsOptional: true,
};

const ASTRO = { ...plugin("Astro", "vite", ["vite", "plugins"]), configIsOptional: true };
const VITE = { ...plugin("Vite", "vite"), configIsOptional: true };
const VITEST = { ...plugin("Vitest", "vite"), configIsOptional: true };
const ESBUILD = plugin("esbuild", "esbuild", ["plugins"], esbuildOptionsOf);

const BUNDLERS: readonly Bundler[] = [
  NEXT,
  NUXT,
  ASTRO,
  VITE,
  VITEST,
  { ...plugin("tsdown", "rolldown"), configIsOptional: true },
  { ...plugin("tsup", "esbuild", ["esbuildPlugins"]), configIsOptional: true },
  plugin("Rollup", "rollup"),
  plugin("Rolldown", "rolldown"),
  plugin("webpack", "webpack"),
  plugin("Rspack", "rspack"),
];

function configOf(draft: Draft, { tool }: Bundler): string | undefined {
  return ["js", "mjs", "ts", "cjs", "mts", "cts"]
    .map((extension) => `${tool}.config.${extension}`)
    .find((name) => draft.has(name));
}

/** The config files that scripts give the tool with a flag, as in `vitest --config vitest.e2e.ts`. */
function configsNamedIn(scripts: string, { tool }: Bundler): string[] {
  const flag = new RegExp(`(?:^|[\\s&;])${tool}(?= )[^&;|\\n]* (?:-c|--config)[ =]["']?(?:\\./)?([^\\s"'&;|]+)`, "g");
  return Array.from(scripts.matchAll(flag), ([, name]) => name!);
}

function linesOf({ imports, line }: Bundler): string[] {
  return [...(imports ? [`${importLine(imports, `"unplugin-typed-sql/${imports.entry}"`)};`] : []), line];
}

function createConfig(draft: Draft, bundler: Bundler): void {
  const config = bundler === NEXT ? "withTypedSql({})" : `{ ${bundler.line} }`;
  const imports = linesOf(bundler)
    .slice(0, -1)
    .map((line) => `${line}\n\n`);
  draft.create(`${bundler.tool}.config.mjs`, `${imports.join("")}export default ${config};\n`);
}

function askFor(draft: Draft, bundler: Bundler, where: string): void {
  draft.steps.push([`Add this to ${where}:`, ...linesOf(bundler)].join("\n  "));
}

function editConfig(draft: Draft, bundler: Bundler, name: string): void {
  const parse = (text: string | undefined): SourceModule | undefined =>
    text === undefined ? undefined : parseConfig(draft.pathOf(name), text);
  const before = parse(draft.read(name));
  if (before && namesEntry(before, bundler.entry)) return;
  const isEdited = draft.edit(name, (text) => {
    const module = parse(text);
    const added = parse(module && bundler.add(module));
    return added && (bundler.imports ? parse(addImport(added, bundler.imports)) : added)?.text;
  });
  if (!isEdited) askFor(draft, bundler, `${name}, which could not be edited safely`);

  const root = bundler === VITE && before && memberOf(before, exportOf(before), "root");
  const isElsewhere = root && !(root.type === "StringLiteral" && /^\.?\/?$/.test(root.value));
  if (isElsewhere && !findConfig(draft.root))
    draft.create(
      "typed-sql.config.ts",
      "// Makes this folder the project's root, in place of Vite's own.\nexport default {};\n",
    );
}

/** Vitest reads Vite's config unless it has one of its own, and that one may take in Vite's or a framework's. */
function vitestInherits(draft: Draft, name: string | undefined): boolean {
  if (!name) return !!configOf(draft, VITE);
  return importedSpecifiers(draft.read(name) ?? "").some((specifier) =>
    /(^|\/)vite\.config\b|^astro\/config$|^@nuxt\/test-utils/.test(specifier),
  );
}

/** Sets up each bundler or framework that the project has, and gives their names. `sources` are its scripts' paths. */
export function setUpBundlers(draft: Draft, sources: readonly string[]): string[] {
  const manifest = manifestOf(draft);
  const listed = listedIn(manifest);
  const scripts = Object.values(manifest.scripts ?? {}).join("\n");
  const isRun = (tool: string): boolean => new RegExp(`(^|[\\s&;])${tool}(\\s|$)`, "m").test(scripts);
  const found: string[] = [];
  for (const bundler of BUNDLERS) {
    const usual = configOf(draft, bundler);
    // These have Vite as a dependency, and do not need a config file of its own.
    const isForAnother =
      bundler === VITE && !isRun("vite") && ["nuxt", "astro", "vitest"].some((tool) => tool in listed);
    if (!usual && (!(bundler.tool in listed) || isForAnother || !(bundler.configIsOptional || isRun(bundler.tool))))
      continue;
    found.push(bundler.title);
    const inherits = (name?: string): boolean => bundler === VITEST && vitestInherits(draft, name);
    const named = configsNamedIn(scripts, bundler);
    const isOwnScript = (name: string): boolean => /^(?!\/|.*\.\.\/).*\.[cm]?[jt]s$/.test(name) && draft.has(name);
    const configs = new Set([...(usual ? [usual] : []), ...named.filter(isOwnScript)]);
    for (const name of configs) if (!inherits(name)) editConfig(draft, bundler, name);
    if (configs.size || inherits()) continue;
    // A new file would hide options that are in package.json or in JSON, or be passed over for the one that a flag names.
    const hasOtherConfig = bundler.tool in manifest || draft.has(`${bundler.tool}.config.json`) || named.length > 0;
    if (bundler.configIsOptional && !hasOtherConfig) createConfig(draft, bundler);
    else if (!sources.some((path) => readText(path)?.includes(`typed-sql/${bundler.entry}`)))
      askFor(draft, bundler, `the config of ${bundler.title}`);
  }

  const callsEsbuild = (path: string): boolean => {
    const text = readText(path) ?? "";
    return importedSpecifiers(text).includes("esbuild") && /\b(build(Sync)?|context)\(/.test(text);
  };
  const esbuildScripts = sources.filter(callsEsbuild);
  for (const path of esbuildScripts) editConfig(draft, ESBUILD, relativePath(draft.root, path));
  if (!esbuildScripts.length && isRun("esbuild") && !scripts.includes("typed-sql compile"))
    draft.steps.push(
      "The esbuild command takes no plugins. Run `typed-sql compile` before it, and bundle the copy of your sources in .typed-sql.",
    );
  return esbuildScripts.length || isRun("esbuild") ? [...found, ESBUILD.title] : found;
}
