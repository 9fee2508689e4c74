import { isBuiltin } from "node:module";
import { isAbsolute } from "node:path";
import { ResolverFactory } from "oxc-resolver";
import { folderOf, normalize } from "./paths.ts";

export interface Alias {
  readonly find: string | RegExp;
  readonly replacement: string;
}

/** How the bundler finds modules. */
export interface Resolution {
  readonly aliases?: readonly Alias[];
  readonly conditions?: readonly string[];
  /** The bundler's own resolver, asked about imports that nothing else explains. */
  readonly fallback?: (specifier: string, importer: string) => Promise<string | undefined>;
}

const EXTENSIONS = [".ts", ".tsx", ".mts", ".cts", ".mjs", ".js", ".jsx", ".cjs"];

/** Finds the file behind an import, through aliases, tsconfig `paths` and packages. It is synchronous, as tracing is. */
export class Resolver {
  private readonly root: string;
  private readonly resolution: Resolution;
  private readonly resolvers: readonly ResolverFactory[];
  private readonly cache = new Map<string, string | undefined>();
  private readonly unanswered = new Map<string, readonly [string, string]>();

  constructor(root: string, resolution: Resolution) {
    this.root = root;
    this.resolution = resolution;
    const options = {
      extensions: EXTENSIONS,
      extensionAlias: {
        ".js": [".ts", ".tsx", ".js", ".jsx"],
        ".jsx": [".tsx", ".jsx"],
        ".mjs": [".mts", ".mjs"],
        ".cjs": [".cts", ".cjs"],
      },
      conditionNames: [...(resolution.conditions ?? []), "node", "import", "module", "default"],
      mainFields: ["module", "main"],
    };
    // A tsconfig that cannot be read, as before a framework has generated its base, must not hide plain imports.
    this.resolvers = [new ResolverFactory({ ...options, tsconfig: "auto" }), new ResolverFactory(options)];
  }

  resolve(specifier: string, importer: string): string | undefined {
    const key = `${folderOf(importer)}\0${specifier}`;
    if (this.cache.has(key) || isBuiltin(specifier)) return this.cache.get(key);
    const request = this.applyAliases(specifier);
    const path =
      this.find(request, importer) ?? (request.startsWith("/") ? this.find(this.root + request, importer) : undefined);
    if (!path && this.resolution.fallback) this.unanswered.set(key, [specifier, importer]);
    this.cache.set(key, path);
    return path;
  }

  private find(request: string, importer: string): string | undefined {
    for (const resolver of this.resolvers) {
      const { path } = resolver.resolveFileSync(importer, request);
      if (path) return normalize(path);
    }
    return undefined;
  }

  private applyAliases(specifier: string): string {
    const alias = this.resolution.aliases?.find(({ find }) =>
      typeof find === "string"
        ? specifier === find || specifier.startsWith(find.endsWith("/") ? find : `${find}/`)
        : specifier.search(find) >= 0,
    );
    return alias ? specifier.replace(alias.find, alias.replacement) : specifier;
  }

  /** Asks the bundler about what could not be found, and says whether it knew any. */
  async askBundler(): Promise<boolean> {
    const questions = [...this.unanswered];
    this.unanswered.clear();
    let learned = false;
    for (const [key, [specifier, importer]] of questions) {
      // The bundler reports a broken import itself, where it matters.
      const path = await this.resolution.fallback!(specifier, importer).catch(() => undefined);
      if (!path || !isAbsolute(path)) continue;
      this.cache.set(key, normalize(path.replace(/\?.*/, "")));
      learned = true;
    }
    return learned;
  }

  /** For when files have been added or removed. */
  forget(): void {
    this.cache.clear();
    for (const resolver of this.resolvers) resolver.clearCache();
  }
}
