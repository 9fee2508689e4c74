import type { LoadedConfig } from "../config/load.ts";
import { type Diagnostic, diagnosticsOf } from "../diagnostics/diagnostic.ts";
import { TypePrinter } from "../emit/type-text.ts";
import { isInNodeModules, isInside } from "../files/paths.ts";
import type { SourceModule } from "../scan/module.ts";
import { isSqlFile, mayHoldSql } from "../scan/prefilter.ts";
import { mayAffectSchema } from "../schema/find.ts";
import { AutoImports } from "./auto-imports.ts";
import type { Unit, Workspace } from "./compile-module.ts";
import { Databases, type ConfiguredDatabase, type Environment } from "./databases.ts";
import { declarationFileOf } from "./generated-files.ts";
import { type Resolution, Resolver } from "./resolver.ts";
import { SourceRoots } from "./source-roots.ts";
import type { SourceFile } from "./source-file.ts";
import { SourceFiles } from "./source-files.ts";
import { TypeDelivery } from "./type-delivery.ts";

const RESOLUTION_FILE = /\/(package|[tj]sconfig(\.[\w-]+)*)\.json$/;

/** How many files are compiled side by side. More would take memory, and save no more time. */
const BATCH_SIZE = 32;

let compiler: Promise<typeof import("./compile-module.ts")> | undefined;

/** A project's files compiled under one config, kept up to date at the cost of what changed. */
export class Compilation implements Workspace {
  readonly root: string;
  readonly loaded: LoadedConfig;
  readonly dts: string | undefined;
  readonly roots: SourceRoots;
  readonly files: SourceFiles;
  readonly resolver: Resolver;
  readonly autoImports: AutoImports;
  readonly databases: Databases;
  readonly printer: TypePrinter;
  readonly delivery: TypeDelivery | undefined;
  readonly units = new Map<string, Unit>();
  /** What went wrong after compiling, such as a lock file that is out of date. */
  closingErrors: readonly Diagnostic[] = [];
  /** Counts the updates that changed anything. */
  revision = 0;
  private readonly mentions = new Map<string, readonly SourceModule[]>();

  constructor(root: string, loaded: LoadedConfig, resolution: Resolution, environment: Environment) {
    const dts = declarationFileOf(root, loaded.config);
    this.root = root;
    this.loaded = loaded;
    this.dts = dts;
    this.resolver = new Resolver(root, resolution);
    this.roots = new SourceRoots(root, loaded.config);
    this.files = new SourceFiles(root, this.roots, this.resolver);
    this.autoImports = new AutoImports(root, this.files, resolution.nuxtFolders);
    this.databases = new Databases(root, loaded, { ...environment, textOf: (path) => this.files.textOf(path) });
    this.printer = new TypePrinter(this.dts ?? `${root}/typed-sql.d.ts`);
    this.delivery = dts ? new TypeDelivery(dts, this) : undefined;
  }

  mentioning(word: string): readonly SourceModule[] {
    let modules = this.mentions.get(word);
    if (!modules) {
      const files = [...this.files.members].toSorted().flatMap((path) => this.files.get(path) ?? []);
      this.mentions.set(word, (modules = files.flatMap((file) => (file.text.includes(word) && file.module) || [])));
    }
    return modules;
  }

  /** Whether a change to this file can matter. */
  concerns(path: string): boolean {
    return (
      this.files.concerns(path) ||
      RESOLUTION_FILE.test(path) ||
      this.databases.all.some((configured) => affects(configured, path))
    );
  }

  /** Takes in changes to `paths`, or with none to anything. Gives the units that were replaced or removed, as they were. */
  async update(paths?: readonly string[]): Promise<Map<string, Unit | undefined>> {
    const members = this.files.members;
    const { changed, moved, switchedDriver } = this.files.refresh(paths);
    const reopened = new Set<ConfiguredDatabase>();
    for (const configured of this.databases.all) {
      // What mends an error may be anywhere, such as the file that a column's type comes from.
      const mayDiffer =
        !paths ||
        switchedDriver ||
        (changed.size > 0 && configured.errors.length > 0) ||
        (configured.isOnServer && [...changed].some(([path, text]) => isSqlFile(path) || mayHoldSql(text))) ||
        paths.some((path) => affects(configured, path));
      if (mayDiffer && (await configured.refresh())) reopened.add(configured);
    }
    const reconfigured = !paths || paths.some((path) => RESOLUTION_FILE.test(path));
    let rerouted = moved || reconfigured;
    if (!rerouted && !changed.size && !reopened.size) return new Map();
    if (rerouted) {
      this.resolver.forget();
      this.delivery?.forget();
    }

    const replaced = new Map<string, Unit | undefined>();
    for (let round = 0; !round || (await this.resolver.askBundler()); round++) {
      rerouted ||= round > 0;
      if (rerouted || changed.size) this.files.reach(rerouted);
      this.noteMembership(members, changed);
      if (changed.size) this.mentions.clear();
      const texts = [...changed.values()];
      const isStale = (unit: Unit): boolean =>
        unit.file !== this.files.get(unit.file.path) ||
        // A tsconfig decides the name of its declaration file.
        (reconfigured && !round && isSqlFile(unit.file.path)) ||
        (!round &&
          reopened.size > 0 &&
          !!unit.configured &&
          (reopened.has(unit.configured) ||
            [...reopened].some((configured) => !this.databases.own.includes(configured)))) ||
        (changed.size < unit.reads.size
          ? [...changed.keys()].some((path) => unit.reads.has(path))
          : [...unit.reads].some((path) => changed.has(path))) ||
        [...unit.words].some((word) => texts.some((text) => text.includes(word))) ||
        (rerouted &&
          unit.imports.some(([specifier, importer, target]) => this.resolver.resolve(specifier, importer) !== target));

      const stale = [...this.units.values()].filter(isStale).map((unit) => unit.file.path);
      const outdated = [...new Set([...stale, ...changed.keys()])];
      for (const path of outdated) if (!replaced.has(path)) replaced.set(path, this.units.get(path));
      await this.compile(outdated);
      changed.clear();
    }
    if (replaced.size || reopened.size || (paths && reconfigured) || !this.revision) {
      await this.settle();
      this.revision++;
    }
    return replaced;
  }

  /** A file that joins or leaves the project counts as changed. */
  private noteMembership(before: ReadonlySet<string>, changed: Map<string, string>): void {
    const now = this.files.members;
    if (now === before) return;
    for (const path of now)
      if (!before.has(path) && !changed.has(path)) changed.set(path, this.files.get(path)?.text ?? "");
    for (const path of before)
      if (!now.has(path) && !changed.has(path)) changed.set(path, this.files.get(path)?.text ?? "");
  }

  private async compile(paths: readonly string[]): Promise<void> {
    const files: SourceFile[] = [];
    for (const path of paths) {
      const file = this.files.get(path);
      const isMember = this.files.members.has(path);
      if (file && (isSqlFile(path) ? isMember : (isMember || this.units.has(path)) && mayHoldSql(file.text)))
        files.push(file);
      else this.units.delete(path);
    }
    for (let start = 0; start < files.length; start += BATCH_SIZE) {
      for (const unit of await this.compileFiles(files.slice(start, start + BATCH_SIZE))) {
        const { path, module } = unit.file;
        const previous = this.units.get(path);
        // A file that is half typed keeps its types until it parses again.
        this.units.set(
          path,
          previous && !module
            ? { ...unit, queries: previous.queries, fragments: previous.fragments, fragmentUses: previous.fragmentUses }
            : unit,
        );
      }
    }
  }

  /** The compiler is loaded by the first file that may hold SQL. */
  private async compileFiles(files: readonly SourceFile[]): Promise<Unit[]> {
    const { compileModules } = await (compiler ??= import("./compile-module.ts"));
    return compileModules(files, this);
  }

  /** Compiles a file and keeps nothing. */
  async compileFile(file: SourceFile): Promise<Unit> {
    return (await this.compileFiles([file]))[0]!;
  }

  /** Compiles a file that a bundler has reached although the project does not include it. Its queries get no types. */
  async adopt(path: string): Promise<Unit | undefined> {
    const file = this.files.get(path);
    if (file && !this.units.has(path)) this.units.set(path, await this.compileFile(file));
    return this.units.get(path);
  }

  private async settle(): Promise<void> {
    const errors: Diagnostic[] = [];
    for (const configured of this.databases.all) {
      const used = (): ReadonlySet<string>[] =>
        [...this.units.values()].filter((unit) => unit.configured === configured).map((unit) => unit.used);
      await configured.database?.settle(used).catch((error: unknown) => errors.push(...diagnosticsOf(error)));
    }
    this.closingErrors = errors;
  }

  async close(): Promise<void> {
    for (const configured of this.databases.all) await configured.close();
  }
}

function affects(configured: ConfiguredDatabase, path: string): boolean {
  return (
    configured.watch.some((watched) => watched === path || isInside(watched, path)) ||
    (mayAffectSchema(path) && !isInNodeModules(path))
  );
}
