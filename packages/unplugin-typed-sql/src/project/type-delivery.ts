// Generated types can be right and still not reach the user's code. Nothing fails then, so these warnings say why.
import { posix } from "node:path";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { folderOf, isInside, relativePath } from "../files/paths.ts";
import { readText } from "../files/read-text.ts";
import { locate, RUNTIME_PACKAGE } from "../scan/module.ts";
import { isSourceFile, mayHoldSql } from "../scan/prefilter.ts";
import type { NamedQuery } from "./compile-module.ts";
import type { Resolver } from "./resolver.ts";
import { runtimeSpecifier } from "./runtime-path.ts";
import { SourceFile } from "./source-file.ts";
import type { SourceFiles } from "./source-files.ts";
import type { SourceRoots } from "./source-roots.ts";
import { type Tsconfig, Tsconfigs } from "./tsconfigs.ts";

interface Workspace {
  readonly root: string;
  readonly roots: SourceRoots;
  readonly files: SourceFiles;
  readonly resolver: Resolver;
}

const NAMED_TAG = /\(\s*["']([^\n"']+)["']\s*\)\s*`/g;
const PULLED_IN = /\b(?:reference\s+(?:path|types)\s*=|import\s*\(?|from)\s*["']([^"'\n]+)["']/g;

function stemOf(path: string): string {
  return posix.basename(path).replace(/(\.d)?\.[cm]?[jt]s$/, "");
}

/** Whether a declaration file is part of a tsconfig's program: included, named in `types`, or pulled in by another file. */
export function seesTypes(tsconfig: Tsconfig, dts: string, textOf: (path: string) => string | undefined): boolean {
  const isOurs = (specifier: string): boolean => stemOf(specifier) === stemOf(dts);
  const pullsIn = (path: string): boolean =>
    [...(textOf(path) ?? "").matchAll(PULLED_IN)].some((match) => isOurs(match[1]!));
  return tsconfig.includes(dts) || tsconfig.types.some(isOurs) || tsconfig.files().some(pullsIn);
}

/** Checks that TypeScript will find a project's declaration file, and that nothing else declares its names. */
export class TypeDelivery {
  private readonly dts: string;
  private readonly workspace: Workspace;
  private tsconfigs = new Tsconfigs();
  /** For each tsconfig, its files that hold SQL and are not the project's. */
  private readonly outsiders = new Map<Tsconfig, readonly string[]>();
  private readonly seeing = new Map<Tsconfig, boolean>();

  constructor(dts: string, workspace: Workspace) {
    this.dts = dts;
    this.workspace = workspace;
  }

  /** For when a tsconfig has changed, or files have come or gone. */
  forget(): void {
    this.tsconfigs = new Tsconfigs();
    this.outsiders.clear();
  }

  check(queries: readonly NamedQuery[]): Diagnostic[] {
    if (!queries.length) return [];
    this.seeing.clear();
    const paths = new Set(queries.map(({ at }) => at.file.path));
    const owners = new Set([...paths].flatMap((path) => this.ownerOf(path) ?? []));
    return [
      ...this.checkRuntime(),
      ...[...owners].flatMap((tsconfig) =>
        this.sees(tsconfig) ? this.checkNames(tsconfig, queries) : this.unseenBy(tsconfig),
      ),
    ];
  }

  private ownerOf(path: string): Tsconfig | undefined {
    const { root, roots } = this.workspace;
    // A linked package is checked under the tsconfig of the project that imports it, and so is a file that none includes.
    const owner = roots.isApart(path) ? undefined : this.tsconfigs.ownerOf(path);
    if (owner || /\.[cm]?jsx?$/.test(path)) return owner;
    const around = this.tsconfigs.around(roots.isApart(path) ? root : folderOf(path));
    return around.find((tsconfig) => this.sees(tsconfig)) ?? around.find(({ path: each }) => isInside(root, each));
  }

  private sees(tsconfig: Tsconfig): boolean {
    if (!this.seeing.has(tsconfig))
      this.seeing.set(
        tsconfig,
        seesTypes(tsconfig, this.dts, (path) => this.workspace.files.textOf(path)),
      );
    return this.seeing.get(tsconfig)!;
  }

  private unseenBy({ path }: Tsconfig): Diagnostic {
    const { root } = this.workspace;
    return {
      code: "unreachable-types",
      warning: true,
      message: `${relativePath(root, path)} does not include ${relativePath(root, this.dts)}, so its queries have no types`,
      hint: `add "${relativePath(folderOf(path), this.dts)}" to its "files", or set "dts" to a path that it includes`,
    };
  }

  /** What the declaration file imports the runtime by. */
  runtime(): string | undefined {
    const { root, files, resolver } = this.workspace;
    // A file that was put outside the project should not reach into the project's packages.
    return runtimeSpecifier(this.dts, isInside(root, this.dts) ? files.members : [], resolver);
  }

  private checkRuntime(): Diagnostic[] {
    const { root } = this.workspace;
    if (this.runtime()) return [];
    return [
      {
        code: "unreachable-types",
        warning: true,
        message: `${RUNTIME_PACKAGE} cannot be found from ${relativePath(root, this.dts)}, so no query gets its types`,
        hint: `add ${RUNTIME_PACKAGE} to the dependencies of the package that holds that file, or set "dts" to a path in one that has it`,
      },
    ];
  }

  private outsidersUnder(tsconfig: Tsconfig): readonly string[] {
    const { members } = this.workspace.files;
    let paths = this.outsiders.get(tsconfig);
    if (!paths) {
      paths = tsconfig
        .files()
        .filter((path) => !members.has(path) && isSourceFile(path) && mayHoldSql(readText(path) ?? ""));
      this.outsiders.set(tsconfig, paths);
    }
    return paths.filter((path) => !members.has(path));
  }

  /** TypeScript has one set of query names for all the files under a tsconfig. */
  private checkNames(tsconfig: Tsconfig, queries: readonly NamedQuery[]): Diagnostic[] {
    const outsiders = this.outsidersUnder(tsconfig);
    const byName = new Map(outsiders.length ? queries.map((query) => [query.name, query]) : []);
    const { root } = this.workspace;
    return outsiders.flatMap((path) => {
      const text = readText(path) ?? "";
      const module =
        [...text.matchAll(NAMED_TAG)].some((match) => byName.has(match[1]!)) && new SourceFile(path, text).module;
      if (!module) return [];
      return module.candidates.flatMap((node): Diagnostic | [] => {
        const name =
          node.type === "TaggedTemplateExpression" && node.tag.type === "CallExpression"
            ? node.tag.arguments[0]
            : undefined;
        const query = name?.type === "StringLiteral" && byName.get(name.value);
        if (!query) return [];
        return {
          code: "duplicate-name",
          warning: true,
          message: `a query outside this project is also called "${query.name}", and ${relativePath(root, tsconfig.path)} gives both the same type`,
          at: query.at,
          hint: "rename one of them, or give the two files separate tsconfigs",
          notes: [{ text: "the other is", at: locate(module, name) }],
        };
      });
    });
  }
}
