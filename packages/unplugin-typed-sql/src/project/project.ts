import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { CONFIG_FILE, findConfig, loadConfig } from "../config/load.ts";
import type { Options } from "../config/options.ts";
import { type Diagnostic, DiagnosticError, diagnosticsOf, messageOf } from "../diagnostics/diagnostic.ts";
import { GENERATED_MARK } from "../emit/declarations.ts";
import { type Output, rewrite } from "../emit/rewrite.ts";
import { mayHoldSql } from "../scan/prefilter.ts";
import { Compilation } from "./compilation.ts";
import { compileModule, type Unit } from "./compile-module.ts";
import type { Environment } from "./databases.ts";
import { nameQueries } from "./name-queries.ts";
import { isInside, normalize, relativePath } from "./paths.ts";
import { Report } from "./report.ts";
import type { Resolution } from "./resolver.ts";
import { isSourceFile, readText, SourceFile } from "./source-files.ts";
import { writeAtomically } from "./write-file.ts";

/** What a bundler or the command tells the project about itself. */
export interface Host extends Resolution, Partial<Environment> {
  /** Used where the options name no root. */
  readonly root: string;
  readonly log?: (message: string) => void;
}

/** The one object behind every bundler's hooks and the command. Its methods may be called at any time; they take turns. */
export class Project {
  readonly root: string;
  private readonly options: Options;
  private readonly host: Host;
  private compilation: Compilation | undefined;
  private configText: string | undefined;
  private report: Report | undefined;
  private fatal: readonly Diagnostic[] = [];
  private writeErrors: readonly Diagnostic[] = [];
  private queue: Promise<unknown> = Promise.resolve();
  private readonly logged = new Set<string>();

  constructor(options: Options, host: Host) {
    const root = resolve(host.root, typeof options?.root === "string" ? options.root : "");
    // Imports resolve to real paths, so the root must be one too.
    this.root = normalize(existsSync(root) ? realpathSync(root) : root);
    this.options = options;
    this.host = host;
  }

  private inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  get diagnostics(): readonly Diagnostic[] {
    return [...this.fatal, ...(this.report?.diagnostics ?? []), ...this.writeErrors];
  }

  get dts(): string | undefined {
    return this.compilation?.dts;
  }

  get queryCount(): number {
    return this.report?.names.length ?? 0;
  }

  /** Whether a change to this file can matter. */
  concerns(path: string): boolean {
    return this.isConfig(path) || (this.compilation?.concerns(path) ?? false);
  }

  private isConfig(path: string): boolean {
    const given = this.options?.config;
    return CONFIG_FILE.test(path) || (typeof given === "string" && path === normalize(resolve(this.root, given)));
  }

  /** Takes in changes to `paths`, or with none to anything. Gives the files whose compiled code or errors now differ. */
  update(paths?: readonly string[]): Promise<string[]> {
    return this.inTurn(async () => {
      const previous = { compilation: this.compilation, report: this.report };
      try {
        const isCurrent =
          previous.compilation &&
          !paths?.some((path) => this.isConfig(path)) &&
          (paths || this.configText === this.readConfigs());
        const compilation = isCurrent ? previous.compilation! : await this.reconfigure();
        const replaced = await compilation.update(isCurrent ? paths : undefined);
        this.configText = paths && isCurrent ? this.configText : this.readConfigs();
        this.fatal = [];
        this.report = new Report(compilation);
        this.logSchemas(compilation);
        if (!isCurrent) return [...compilation.units.keys()];
        return [...compilation.units].flatMap(([path, unit]) =>
          differs(replaced.has(path) ? replaced.get(path) : unit, previous.report, unit, this.report!) ? path : [],
        );
      } catch (error) {
        this.fatal = diagnosticsOf(error);
        await this.compilation?.close();
        this.compilation = this.report = undefined;
        return [...(previous.compilation?.units.keys() ?? [])];
      }
    });
  }

  private readConfigs(): string {
    const paths = this.compilation
      ? [this.compilation.loaded.path ?? findConfig(this.root), ...this.compilation.databases.configFiles()]
      : [];
    return JSON.stringify(paths.map((path) => path && readText(path)));
  }

  private async reconfigure(): Promise<Compilation> {
    const { mode = "development", envDir, lockAction } = this.host;
    const loaded = await loadConfig(this.root, this.options);
    await this.compilation?.close();
    return (this.compilation = new Compilation(this.root, loaded, this.host, { mode, envDir, lockAction }));
  }

  private logSchemas({ databases }: Compilation): void {
    for (const line of databases.all.flatMap((slot) => databases.describe(slot) ?? [])) {
      if (!this.logged.has(line)) this.host.log?.(line);
      this.logged.add(line);
    }
  }

  /** The new text of the declaration file, if it is not what is on disk. Line ends that Git has converted make no difference. */
  pendingDeclarations(): string | undefined {
    const text = this.dts === undefined ? undefined : this.report?.declarations();
    const current = text === undefined ? undefined : readText(this.dts!);
    return text === current || text === current?.replaceAll("\r\n", "\n") ? undefined : text;
  }

  /** Writes the declaration file if it has changed, and says whether it did. */
  writeDeclarations(): Promise<boolean> {
    return this.inTurn(() => {
      const text = this.pendingDeclarations();
      this.writeErrors = [];
      if (text === undefined) return false;
      const name = relativePath(this.root, this.dts!);
      const current = readText(this.dts!);
      if (
        current?.trim() &&
        !current.includes(GENERATED_MARK) &&
        !/interface Queries\b/.test(current) &&
        /\b(declare|export|import)\b/.test(current)
      ) {
        this.writeErrors = [
          {
            code: "config",
            message: `${name} is not a file that this plugin wrote, so it is left as it is`,
            hint: 'move it, or set "dts" to another path',
          },
        ];
        return false;
      }
      try {
        writeAtomically(this.dts!, text);
        return true;
      } catch (error) {
        this.writeErrors = [
          {
            code: "stale",
            warning: true,
            message: `${name} could not be written: ${messageOf(error)}`,
            hint: 'make its folder writable, or set "dts"',
          },
        ];
        return false;
      }
    });
  }

  /** Adds a name to each bare template in the project's own files. Gives the files that were edited. */
  nameQueries(): Promise<string[]> {
    return this.inTurn(() => {
      const { compilation, report } = this;
      if (!compilation || !report || compilation.loaded.config.nameQueries === false) return [];
      const units = [...compilation.units.values()].filter(
        ({ file, bare, slot }) =>
          bare.length && slot?.database && compilation.files.members.has(file.path) && isInside(this.root, file.path),
      );
      const taken = new Set(units.length ? report.names : []);
      return units
        .toSorted((a, b) => (a.file.path < b.file.path ? -1 : 1))
        .flatMap((unit) => {
          const names = nameQueries(unit, taken);
          if (names.length) this.host.log?.(`named ${names.join(", ")} in ${relativePath(this.root, unit.file.path)}`);
          return names.length ? unit.file.path : [];
        });
    });
  }

  /** The compiled form of a module, or nothing where it needs no change. Throws a DiagnosticError for one with errors. */
  transform(path: string, code: string): Promise<Output | undefined> | undefined {
    if (!isSourceFile(path) || !mayHoldSql(code)) return undefined;
    return this.inTurn(async () => {
      const { compilation, report } = this;
      if (!compilation || !report) throw new DiagnosticError(...this.fatal);
      // Another plugin may have changed the code, or made it up.
      const known = compilation.files.get(path)?.text === code ? await compilation.adopt(path) : undefined;
      const unit = known ?? (await compileModule(new SourceFile(path, code), compilation));
      const errors = report.errorsIn(unit);
      if (errors.length) throw new DiagnosticError(...errors);
      return unit.sites.length ? rewrite(unit.file.module!, unit.sites, unit.internalEntry) : undefined;
    });
  }

  /** The files besides itself that a module's compiled code depends on. */
  dependenciesOf(path: string): string[] {
    const unit = this.compilation?.units.get(path);
    const mentioned = [...(unit?.words ?? [])].flatMap((word) =>
      this.compilation!.mentioning(word).map((module) => module.path),
    );
    return unit?.slot
      ? [
          ...new Set([
            ...unit.reads,
            ...mentioned,
            ...unit.slot.watch,
            ...(this.compilation!.loaded.path ? [this.compilation!.loaded.path] : []),
          ]),
        ]
      : [];
  }

  /** Every file and folder whose changes matter. A folder stands for the files that may be added to it. */
  watched(): { files: string[]; folders: string[]; schemas: string[] } {
    const { compilation } = this;
    if (!compilation) return { files: [findConfig(this.root) ?? []].flat(), folders: [this.root], schemas: [] };
    const reads = [...compilation.units.values()].flatMap((unit) => [...unit.reads]);
    const configs = [compilation.loaded.path ?? [], ...compilation.databases.configFiles()].flat();
    return {
      files: [...new Set([...compilation.files.members, ...reads, ...configs])],
      folders: compilation.files.folders(),
      schemas: compilation.databases.all.flatMap((slot) => slot.watch),
    };
  }

  /** Frees the engines. The next `update` starts afresh. */
  close(): Promise<void> {
    return this.inTurn(async () => {
      await this.compilation?.close();
      this.compilation = this.report = undefined;
    });
  }
}

function differs(before: Unit | undefined, oldReport: Report | undefined, after: Unit, report: Report): boolean {
  const outcome = (unit: Unit | undefined, within: Report | undefined): string =>
    JSON.stringify(
      unit && within
        ? [
            unit.sites.map(({ code, extras }) => [code, extras]),
            within.errorsIn(unit).map(({ message, at }) => [message, at?.start]),
          ]
        : [[], []],
    );
  // An untouched file can still gain or lose a clash of names.
  if (before === after && !oldReport?.hasClash(after) && !report.hasClash(after)) return false;
  return outcome(before, oldReport) !== outcome(after, report);
}
