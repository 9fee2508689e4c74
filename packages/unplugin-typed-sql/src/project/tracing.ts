import type { ProjectFiles } from "../compose/spreads.ts";
import { relativePath } from "../files/paths.ts";
import type { SourceModule } from "../scan/module.ts";
import { isSourceFile, isSqlFile } from "../scan/prefilter.ts";
import { type Modules, Tracer } from "../trace/tracer.ts";
import type { Unit, Workspace } from "./compile-module.ts";

/** Where tracing notes what it has looked at. See `Unit`. */
interface Dependencies {
  readonly reads: Set<string>;
  readonly words: Set<string>;
  readonly imports: Map<string, Unit["imports"][number]>;
}

export interface Tracing extends ProjectFiles {
  readonly tracer: Tracer;
  /** Another tracer, which asks `isWanted` of a file's text before it parses the file. */
  newTracer(isWanted: (text: string) => boolean, search: Modules["search"]): Tracer;
}

/** Connects tracing to a project's files. `module` stands in for the file at its path, whose text may be another. */
export function tracingOf(module: SourceModule, workspace: Workspace, dependencies?: Dependencies): Tracing {
  const mentioning = (word: string, within = word): readonly SourceModule[] => {
    dependencies?.words.add(word);
    return workspace.mentioning(within).map((other) => (other.path === module.path ? module : other));
  };
  const ownPath = relativePath(workspace.root, module.path);
  const newTracer: Tracing["newTracer"] = (isWanted, search) =>
    new Tracer({
      imported(specifier, importer) {
        const target = workspace.resolver.resolve(specifier, importer.path);
        dependencies?.imports.set(`${importer.path}\0${specifier}`, [specifier, importer.path, target]);
        if (!target || !(isSourceFile(target) || isSqlFile(target))) return undefined;
        dependencies?.reads.add(target);
        if (target === module.path) return module;
        const source = workspace.files.get(target);
        return source && (isSqlFile(target) || isWanted(source.text)) ? source.module : undefined;
      },
      search,
      autoImport: (name, importer) => workspace.autoImports.find(name, importer.path, dependencies?.reads),
      isMissing: (specifier, importer) => workspace.resolver.isMissing(specifier, importer.path),
      portablePath: ({ path }) => (path === module.path ? ownPath : relativePath(workspace.root, path)),
    });
  const tracer = newTracer(
    () => true,
    (name, reach) => mentioning(name, reach === "project" ? name : "sql"),
  );
  return { tracer, newTracer, mentioning };
}
