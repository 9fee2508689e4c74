import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type Diagnostic, isError, refuse } from "../diagnostics/diagnostic.ts";
import { formatDiagnostics } from "../diagnostics/format.ts";
import { isInside, normalize, relativePath } from "../files/paths.ts";
import { readText } from "../files/read-text.ts";
import { Project } from "../project/project.ts";
import { statOf } from "../sql-files/folder.ts";
import type { Command } from "./command.ts";
import { compiledTree } from "./compiled-tree.ts";

/** It keeps the folder out of Git, and shows that what is in it may be replaced. */
const GITIGNORE = "# Written by typed-sql compile, which replaces all of this folder.\n*\n";

function refuseForeignFolder(out: string, root: string): void {
  const stats = statOf(out);
  const isOurs =
    !stats || (stats.isDirectory() && (!readdirSync(out).length || readText(`${out}/.gitignore`) === GITIGNORE));
  if (isOurs && out !== root && !isInside(out, root)) return;
  refuse({
    code: "config",
    message: `${relativePath(root, out) || "the root"} has files that typed-sql compile did not write, so it is left as it is`,
    hint: "give --out a new or empty folder",
  });
}

function removeOthers(folder: string, wanted: ReadonlyMap<string, unknown>): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) removeOthers(path, wanted);
    else if (!wanted.has(path)) rmSync(path);
  }
  if (!readdirSync(folder).length) rmdirSync(folder);
}

/** Leaves alone each file that has not changed, for the sake of a watcher. */
function replaceFolder(folder: string, files: ReadonlyMap<string, string | Buffer>): void {
  if (existsSync(folder)) removeOthers(folder, files);
  for (const [path, contents] of files) {
    if (existsSync(path) && readFileSync(path).equals(Buffer.from(contents))) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
  }
}

function leftUncompiled(name: string): Diagnostic {
  return {
    code: "config",
    warning: true,
    message: `${name} has SQL but belongs to another package, so it is not in the compiled copy`,
    hint: "build that package with typed-sql compile too, and import its output",
  };
}

function tsconfigOf(given: string | undefined, root: string): string | undefined {
  const path = resolve(given ?? root);
  const file = statOf(path)?.isDirectory() ? join(path, "tsconfig.json") : path;
  if (existsSync(file)) return normalize(file);
  if (given === undefined) return undefined;
  return refuse({
    code: "config",
    message: `there is no tsconfig at ${given}`,
    hint: "give --project the path that tsc would take",
  });
}

export const command: Command = {
  help: `Checks every query, writes the types, and copies the sources with their SQL compiled.
It is for a build that takes no plugins, which you then point at the copy:

  typed-sql compile && tsc -p .typed-sql

Options:
  -p, --project <file>
                     The tsconfig of the build (default: tsconfig.json in the root)
  --out <folder>     The folder for the copy, which each run replaces (default: .typed-sql in the root)`,
  flags: { project: { type: "string", short: "p" }, out: { type: "string" } },
  async run(flags, options, host) {
    const project = new Project(options, { ...host, mode: "production", log: console.log });
    const { root } = project;
    const out = flags.out === undefined ? `${root}/.typed-sql` : normalize(resolve(flags.out as string));
    const tsconfig = tsconfigOf(flags.project as string | undefined, root);
    refuseForeignFolder(out, root);
    try {
      const modules = await project.update();
      // Under `wrangler dev` this command is the dev server's build step, and a dev server names bare templates.
      if (process.env.WRANGLER_COMMAND === "dev") await project.update(await project.nameQueries());
      for (const path of await project.writeDeclarations())
        console.log(`${existsSync(path) ? "wrote" : "removed"} ${relativePath(root, path)}`);
      if (project.diagnostics.length) console.error(formatDiagnostics(project.diagnostics, root));
      if (project.diagnostics.some(isError)) return 1;

      const { files, sources } = await compiledTree(project, tsconfig, out);
      replaceFolder(out, new Map([[`${out}/.gitignore`, GITIGNORE], ...files]));
      const others = modules.filter((path) => project.compiles(path) && !sources.has(path) && !isInside(root, path));
      if (others.length)
        console.error(
          formatDiagnostics(
            others.map((path) => leftUncompiled(relativePath(root, path))),
            root,
          ),
        );
      console.log(`compiled the sources into ${relativePath(root, out)}`);
      return 0;
    } finally {
      await project.close();
    }
  },
};
