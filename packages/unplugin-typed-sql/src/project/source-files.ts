import { readFileSync } from "node:fs";
import { posix } from "node:path";
import picomatch from "picomatch";
import { escapePath, globSync } from "tinyglobby";
import type { Config, DatabaseOptions } from "../config/options.ts";
import { type Diagnostic, diagnosticsOf } from "../diagnostics/diagnostic.ts";
import { readModule, RUNTIME_PACKAGE, type SourceModule } from "../scan/module.ts";
import { DECLARATION_FILE, importedSpecifiers, SOURCE_FILE } from "../scan/prefilter.ts";
import { folderOf, isInNodeModules, isInside } from "./paths.ts";
import type { Resolver } from "./resolver.ts";

const NEVER_SCANNED = ["**/node_modules/**", "**/dist/**", "**/.*/**", "build/**", "out/**", "coverage/**"];

export function isSourceFile(path: string): boolean {
  return SOURCE_FILE.test(path) && !DECLARATION_FILE.test(path) && !isInNodeModules(path);
}

/** A glob that names a folder also matches all that is in it. */
export function globMatcher(globs: string | readonly string[] | undefined): ((path: string) => boolean) | undefined {
  return globs === undefined
    ? undefined
    : picomatch(
        [globs].flat().flatMap((glob) => [glob.replace(/\/$/, ""), posix.join(glob, "**")]),
        { dot: true },
      );
}

export function selects({ include, exclude }: DatabaseOptions): (path: string) => boolean {
  const [included, excluded] = [globMatcher(include), globMatcher(exclude)];
  return (path) => (included?.(path) ?? true) && !excluded?.(path);
}

export function readText(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

/** A file as it was last read. It is parsed when first needed. */
export class SourceFile {
  readonly path: string;
  readonly text: string;
  /** Imports that leave the project's root, by where they lead. */
  outward: readonly string[] | undefined;
  private parsed: SourceModule | readonly Diagnostic[] | undefined;

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
  }

  /** The module, or why it does not parse. */
  parse(): SourceModule | readonly Diagnostic[] {
    try {
      this.parsed ??= readModule({ path: this.path, text: this.text });
    } catch (error) {
      this.parsed = diagnosticsOf(error);
    }
    return this.parsed;
  }

  get module(): SourceModule | undefined {
    const parsed = this.parse();
    return "program" in parsed ? parsed : undefined;
  }
}

/** The project's own source files, and those outside its root that they import. */
export class SourceFiles {
  /** Every file whose queries belong to the project. */
  members: ReadonlySet<string> = new Set();
  private readonly root: string;
  private readonly config: Config;
  private readonly resolver: Resolver;
  private readonly isSelected: (path: string) => boolean;
  private readonly isSkipped: (path: string) => boolean;
  private readonly files = new Map<string, SourceFile | undefined>();
  private own = new Set<string>();

  constructor(root: string, config: Config, resolver: Resolver) {
    this.root = root;
    this.config = config;
    this.resolver = resolver;
    const selectors = [config, ...(config.databases ?? [])].map(selects);
    const excluded = globMatcher(config.exclude);
    this.isSelected = (path) => !excluded?.(path) && selectors.some((selector) => selector(path));
    this.isSkipped = picomatch(
      NEVER_SCANNED.map((glob) => posix.join(escapePath(root), glob)),
      { dot: true },
    );
  }

  get(path: string): SourceFile | undefined {
    if (!this.files.has(path)) {
      const text = readText(path);
      this.files.set(path, text === undefined ? undefined : new SourceFile(path, text));
    }
    return this.files.get(path);
  }

  /** Whether a change to this file can matter. */
  concerns(path: string): boolean {
    return this.files.has(path) || this.isOwn(path);
  }

  private isOwn(path: string): boolean {
    if (!isSourceFile(path) || !this.isSelected(path)) return false;
    return isInside(this.root, path) ? !this.isSkipped(path) : this.folders().some((folder) => isInside(folder, path));
  }

  /** The root, and any folder outside it that `include` names. */
  folders(): string[] {
    const globs = [this.config, ...(this.config.databases ?? [])].flatMap(({ include }) => include ?? []);
    const bases = globs
      .map((glob) => picomatch.scan(glob, { unescape: true }).base)
      .map((base) => (SOURCE_FILE.test(base) ? folderOf(base) : base));
    return [this.root, ...new Set(bases.filter((base) => base !== this.root && !isInside(this.root, base)))];
  }

  /**
   * Reads `paths` again, or with none the whole project. Gives each file that changed, with all the
   * text that it had before and has now.
   */
  refresh(paths?: readonly string[]): { changed: Map<string, string>; moved: boolean } {
    const before = this.own;
    if (paths) {
      this.own = new Set(before);
      for (const path of paths) if (this.isOwn(path)) this.own.add(path);
    } else {
      const found = this.folders().flatMap((cwd) =>
        globSync("**/*.{ts,tsx,mts,cts,js,jsx,mjs,cjs,vue,svelte,astro}", {
          cwd,
          absolute: true,
          ignore: NEVER_SCANNED,
          followSymbolicLinks: false,
        }),
      );
      this.own = new Set(found.filter((path) => !DECLARATION_FILE.test(path) && this.isSelected(path)));
    }
    const changed = new Map<string, string>();
    let moved = false;
    for (const path of paths?.filter((each) => this.concerns(each)) ?? new Set([...this.own, ...this.files.keys()])) {
      const old = this.files.get(path);
      const text = readText(path);
      if (text === undefined) this.own.delete(path);
      if (text === old?.text) continue;
      this.files.set(path, text === undefined ? undefined : new SourceFile(path, text));
      changed.set(path, old ? `${old.text}\n${text ?? ""}` : text!);
      moved ||= !old || text === undefined;
    }
    return { changed, moved };
  }

  /** Finds the members again. With `afresh`, imports may lead elsewhere than they did. */
  reach(afresh: boolean): void {
    const members = new Set(this.own);
    const packages = new Map<string, string | undefined>();
    for (const path of members) {
      const file = this.get(path);
      if (!file) continue;
      if (afresh || !file.outward) file.outward = this.outwardImports(file, packages);
      for (const target of file.outward) members.add(target);
    }
    this.members = members;
  }

  private outwardImports({ path, text }: SourceFile, packages: Map<string, string | undefined>): string[] {
    const isInner = isInside(this.root, path);
    return importedSpecifiers(text).flatMap((specifier) => {
      const isRelative = specifier.startsWith(".");
      if (
        specifier.startsWith(RUNTIME_PACKAGE) ||
        (isRelative &&
          isInner &&
          (!specifier.includes("..") || isInside(this.root, posix.join(folderOf(path), specifier))))
      )
        return [];
      // Most files import the same few packages, and an installed one is installed for them all.
      if (packages.has(specifier)) return [];
      const target = this.resolver.resolve(specifier, path);
      if (!isRelative && target && isInNodeModules(target)) packages.set(specifier, target);
      return target &&
        isSourceFile(target) &&
        !isInside(this.root, target) &&
        !/\/dist\//.test(target.slice(commonLength(this.root, target)))
        ? target
        : [];
    });
  }
}

/** How much of two paths is the same folders. */
function commonLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return b.lastIndexOf("/", length);
}
