import { Composer } from "../compose/composer.ts";
import { ignoredCodes } from "../compose/directives.ts";
import { type Diagnostic, diagnosticsOf, isError, type Location } from "../diagnostics/diagnostic.ts";
import { DEFAULT_DIALECT } from "../dialects/index.ts";
import { loadDialect } from "../dialects/load.ts";
import { named, type NamedSignature, sqlFileDeclaration } from "../emit/declarations.ts";
import type { FragmentUse } from "../emit/fragment-signature.ts";
import type { UnnamedFragment } from "../emit/named-fragments.ts";
import type { CompiledSite, ExtraValue } from "../emit/rewrite.ts";
import { holeLabels } from "../emit/signature.ts";
import { siteCode } from "../emit/site-code.ts";
import { TypePrinter } from "../emit/type-text.ts";
import { folderOf, relativeSpecifier } from "../files/paths.ts";
import { RUNTIME_PACKAGE, type SourceModule } from "../scan/module.ts";
import { isSqlFile, mayHoldSql } from "../scan/prefilter.ts";
import type { Site } from "../trace/abstract-value.ts";
import { unrunQueries } from "../trace/unrun-queries.ts";
import type { AutoImports } from "./auto-imports.ts";
import { compileQuery } from "./compile-query.ts";
import type { ConfiguredDatabase, Databases } from "./databases.ts";
import { declarationPathOf } from "./generated-files.ts";
import type { Resolver } from "./resolver.ts";
import type { SourceFile } from "./source-file.ts";
import type { SourceFiles } from "./source-files.ts";
import { type Tracing, tracingOf } from "./tracing.ts";

export interface NamedQuery extends NamedSignature {
  readonly at: Location;
  /** A hole names something that cannot be found, so its signature may be wrong. */
  readonly isInDoubt?: boolean;
}

export interface NamedFragment {
  readonly name: string;
  readonly at: Location;
  readonly labels: readonly string[];
}

/** One compiled source file, and all that it was compiled from. */
export interface Unit {
  readonly file: SourceFile;
  /** Unset in a file with nothing of ours. */
  readonly configured: ConfiguredDatabase | undefined;
  /** Has queries, and not only fragments. */
  readonly needsSchema: boolean;
  readonly sites: readonly CompiledSite[];
  readonly queries: readonly NamedQuery[];
  readonly fragments: readonly NamedFragment[];
  /** What its queries need of named fragments, which may be in any file. */
  readonly fragmentUses: readonly FragmentUse[];
  /** The fragments, in any file, that its queries need a name for. */
  readonly unnamed: readonly UnnamedFragment[];
  /** Set for a `.sql` file, whose types are in a file of its own. */
  readonly declaration?: { readonly path: string; readonly text: string };
  /** Queries that have no name. */
  readonly bare: readonly Site[];
  readonly diagnostics: readonly Diagnostic[];
  /** What compiled code imports the runtime's internals by. */
  readonly internalEntry: string;
  /** Other files that were read. */
  readonly reads: ReadonlySet<string>;
  /** Each import that was followed, and where it led. */
  readonly imports: readonly (readonly [specifier: string, importer: string, target: string | undefined])[];
  /** Words that were looked for in the whole project. */
  readonly words: ReadonlySet<string>;
  /** Keys of the statements that were analysed. */
  readonly used: ReadonlySet<string>;
}

export interface Workspace {
  readonly root: string;
  readonly files: SourceFiles;
  readonly resolver: Resolver;
  readonly autoImports: AutoImports;
  readonly databases: Databases;
  readonly printer: TypePrinter;
  /** The project's modules in whose text a word occurs. */
  mentioning(word: string): readonly SourceModule[];
}

const INTERNAL_ENTRY = `${RUNTIME_PACKAGE}/internal`;

/** A package that gets its tags through another's re-export may not be able to import the runtime itself. */
function internalEntryFor(module: SourceModule, reads: Iterable<string>, { resolver }: Workspace): string {
  if (module.text.includes(RUNTIME_PACKAGE) || resolver.resolve(INTERNAL_ENTRY, module.path)) return INTERNAL_ENTRY;
  const path = [...reads].map((other) => resolver.resolve(INTERNAL_ENTRY, other)).find(Boolean);
  return path ? relativeSpecifier(folderOf(module.path), path) : INTERNAL_ENTRY;
}

const REEXPORT = /\bexport\s*(\*|\{[^}]*\}\s*from\b)/;

function isSilenced({ code }: Diagnostic, site: Site, composer: Composer, { settings }: ConfiguredDatabase): boolean {
  try {
    return ignoredCodes(settings, composer.template(site).directives).has(code);
  } catch (error) {
    // The template's own error is enough.
    return diagnosticsOf(error).length > 0;
  }
}

function extrasOf(site: Site, composer: Composer): ExtraValue[] {
  if (site.kind !== "query" && site.kind !== "fragment") return [];
  return [...composer.spreadsOf(site).values()].flatMap(({ hole, name, exporter }) =>
    hole === undefined ? [] : { name, from: exporter && relativeSpecifier(folderOf(site.module.path), exporter.path) },
  );
}

/** A file in which sites have been found, and which is yet to be compiled. */
interface Scanned {
  readonly module: SourceModule;
  readonly found: readonly Site[];
  readonly tracing: Tracing;
  readonly imports: ReadonlyMap<string, Unit["imports"][number]>;
  /** Its unit with no sites. Tracing goes on adding to its `reads` and `words`. */
  readonly empty: Unit;
}

/** Gives the finished unit for a file that has nothing of ours. */
function scanModule(file: SourceFile, workspace: Workspace): Scanned | Unit {
  const [reads, words] = [new Set<string>(), new Set<string>()];
  const imports = new Map<string, Unit["imports"][number]>();
  const empty: Unit = {
    file,
    configured: undefined,
    needsSchema: false,
    sites: [],
    queries: [],
    fragments: [],
    fragmentUses: [],
    unnamed: [],
    declaration: undefined,
    bare: [],
    diagnostics: [],
    internalEntry: INTERNAL_ENTRY,
    reads,
    imports: [],
    words,
    used: new Set(),
  };
  const module = file.parse();
  // A file that only seemed to hold SQL may be in a syntax that some other plugin reads.
  if (!("program" in module)) return { ...empty, diagnostics: file.text.includes(RUNTIME_PACKAGE) ? module : [] };

  const tracing = tracingOf(module, workspace, { reads, words, imports });
  const found = module.candidates.flatMap((node) => tracing.tracer.siteAt(node, module) ?? []);
  return found.length ? { module, found, tracing, imports, empty } : { ...empty, imports: [...imports.values()] };
}

async function compileSites(
  { module, found, tracing: { tracer, newTracer, mentioning }, imports, empty }: Scanned,
  configured: ConfiguredDatabase,
  workspace: Workspace,
): Promise<Unit> {
  const { file, reads } = empty;
  const isSql = isSqlFile(file.path);
  if (isSql && configured.isMadeFrom(file.path)) return { ...empty, configured };
  const printer = isSql ? new TypePrinter(file.path) : workspace.printer;
  const dialect =
    configured.database?.dialect ??
    (await loadDialect(configured.found?.dialect ?? configured.settings.dialect ?? DEFAULT_DIALECT));
  const composer = new Composer(tracer, { mentioning }, dialect.lexicon);
  const sites: CompiledSite[] = [];
  const queries: NamedQuery[] = [];
  const fragments: NamedFragment[] = [];
  const fragmentUses: FragmentUse[] = [];
  const unnamed: UnnamedFragment[] = [];
  const diagnostics: Diagnostic[] = [];
  const used = new Set<string>();
  let declaration: Unit["declaration"];

  for (const site of found) {
    if (site.name && !site.name.value) {
      diagnostics.push({
        code: "invalid-name",
        message: `a ${site.kind}'s name must be a string that is known at build time`,
        at: site.name.at,
        hint: `write ${site.kind === "query" ? "sql" : "sqlFragment"}("aName")\`…\``,
      });
    } else if (site.kind !== "query") {
      if (site.name) fragments.push({ name: site.name.value!, at: site.name.at, labels: holeLabels(site) });
      try {
        sites.push({ site, code: siteCode(site, composer, dialect), extras: extrasOf(site, composer) });
      } catch (error) {
        diagnostics.push(...diagnosticsOf(error));
      }
    } else if (configured.database) {
      const query = await compileQuery(site, composer, configured.database, printer, used);
      if (isSql) declaration = { path: declarationPathOf(file.path), text: sqlFileDeclaration(query.signature) };
      diagnostics.push(...query.diagnostics);
      fragmentUses.push(...query.fragmentUses);
      unnamed.push(...query.unnamed);
      const isInDoubt = query.diagnostics.some(({ code }) => code === "unresolved-name");
      if (site.name) queries.push({ at: site.name.at, isInDoubt, ...named(site.name.value!, query.signature) });
      if (query.code) sites.push({ site, code: query.code, extras: extrasOf(site, composer) });
    }
  }
  // A query must be mended before it matters that it is not run.
  // Every statement is looked at, so only imports that may lead to a query are followed.
  const unrun = diagnostics.some(isError)
    ? []
    : unrunQueries(
        module,
        found,
        newTracer(
          (text) => mayHoldSql(text) || REEXPORT.test(text),
          () => [],
        ),
      );
  diagnostics.push(
    ...unrun.flatMap(({ site, diagnostic }) => (isSilenced(diagnostic, site, composer, configured) ? [] : diagnostic)),
  );
  const hasQueries = found.some((site) => site.kind === "query");
  const bare = found.filter((site) => site.kind === "query" && !site.name && !isSql);
  return {
    ...empty,
    configured,
    needsSchema: hasQueries,
    sites,
    queries,
    fragments,
    fragmentUses,
    unnamed,
    declaration,
    bare,
    diagnostics,
    imports: [...imports.values()],
    internalEntry: internalEntryFor(module, reads, workspace),
    used,
  };
}

/**
 * Compiles files side by side, so that each stage is done for all of them before the next. A stage's code and data then
 * stay in the processor's caches, which is much quicker than taking one query at a time through the whole compiler.
 */
export async function compileModules(files: readonly SourceFile[], workspace: Workspace): Promise<Unit[]> {
  const jobs: (() => Unit | Promise<Unit>)[] = [];
  for (const scanned of files.map((file) => scanModule(file, workspace))) {
    if ("found" in scanned) {
      // This may open another package's database, which must not happen twice.
      const configured = await workspace.databases.databaseFor(scanned.module.path);
      jobs.push(() => compileSites(scanned, configured, workspace));
    } else {
      jobs.push(() => scanned);
    }
  }
  const units = jobs.map(async (job) => job());
  // A failure closes the engines, so it waits until no file is using them.
  await Promise.allSettled(units);
  return Promise.all(units);
}
