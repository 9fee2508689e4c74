// What each tarball holds, as publint, Are the Types Wrong and TypeScript see it.
import { existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import ts from "typescript-5";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { withoutBlocks } from "../support/markdown.ts";
import { REPO, run } from "../support/project.ts";
import { checkPackage, createPackageFromTarballData, publint } from "../tools/package-checks/index.js";

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "typed-sql-published-")));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

async function mustRun(command: string, args: string[], cwd: string) {
  const { code, output } = await run(command, args, { cwd });
  expect(code, output).toBe(0);
}

/** Packs the package in a folder, and unpacks it again. */
async function pack(source: string) {
  const destination = mkdtempSync(join(scratch, "packed-"));
  await mustRun("npm", ["pack", "--ignore-scripts", "--pack-destination", destination], source);
  const [name] = readdirSync(destination);
  await mustRun("tar", ["-xzf", name], destination);
  return { tarball: new Uint8Array(readFileSync(join(destination, name))), folder: join(destination, "package") };
}

async function publintCodes(tarball: Uint8Array) {
  const { messages } = await publint({ pack: { tarball: tarball.buffer }, level: "warning" });
  return messages.map(({ code }) => code);
}

/** The two findings of Are the Types Wrong that follow from choices which docs/installing.md describes. */
function isIntended(problem, isPluginEntry: (entry: string) => boolean) {
  // The runtime has one set of declarations, in CommonJS, so that generated types reach both of its copies.
  if (problem.kind === "FalseCJS") return /runtime\/dist\/cjs\//.test(problem.typesFileName);
  // The plugin is an ES module, which every supported Node.js can require. The tool judges by Node.js 16.
  return problem.kind === "CJSResolvesToESM" && isPluginEntry(problem.entrypoint);
}

const PLUGIN = join(REPO, "packages/unplugin-typed-sql");
const exportsIn = (folder: string) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).exports;

async function typeProblems(tarball: Uint8Array) {
  const { problems } = await checkPackage(createPackageFromTarballData(tarball));
  return problems.filter((problem) => !isIntended(problem, (entry) => entry in exportsIn(PLUGIN)));
}

const filesIn = (folder: string, ending: string) =>
  (readdirSync(folder, { recursive: true }) as string[])
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

describe.each([
  ["typed-sql-runtime", "packages/runtime", []],
  ["unplugin-typed-sql", "packages/unplugin-typed-sql", []],
  // It holds both packages' own package.json files, whose `exports` nothing reads there.
  ["the root package", ".", ["NESTED_PACKAGE_JSON_FIELD_IGNORED", "NESTED_PACKAGE_JSON_FIELD_IGNORED"]],
])("%s", (_, source, warnings) => {
  let tarball: Uint8Array, folder: string;
  beforeAll(async () => {
    ({ tarball, folder } = await pack(join(REPO, source)));
  });

  test("passes publint", async () => {
    expect(await publintCodes(tarball)).toEqual(warnings);
  });

  test("passes Are the Types Wrong", async () => {
    expect(await typeProblems(tarball)).toEqual([]);
  });

  test("has only the declarations that its entries reach", () => {
    const entries = Object.values<{ types?: string }>(exportsIn(folder)).flatMap(({ types }) =>
      types ? join(folder, types) : [],
    );
    const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, types: [], noLib: true });
    const declarations = filesIn(folder, ".d.ts");
    expect(declarations).toEqual(expect.arrayContaining(entries));
    expect(declarations.filter((file) => !program.getSourceFile(file))).toEqual([]);
  });

  test.runIf(source !== ".")("has every file that its pages link to", () => {
    const pages = filesIn(folder, ".md");
    expect(pages).toContain(join(folder, "README.md"));
    const links = pages.flatMap((page) => {
      const prose = withoutBlocks(readFileSync(page, "utf8"));
      return Array.from(prose.matchAll(/\]\((?!https?:)([^)#]+)/g), ([, link]) => join(dirname(page), link));
    });
    expect(links.filter((link) => !existsSync(link))).toEqual([]);
  });
});

test("both tools notice a declaration file that is missing", async () => {
  const { folder } = await pack(PLUGIN);
  rmSync(join(folder, "dist/entries/vite.d.ts"));
  rmSync(join(folder, "dist/config/options.d.ts"));
  const { tarball } = await pack(folder);
  expect(await publintCodes(tarball)).toContain("FILE_DOES_NOT_EXIST");
  expect((await typeProblems(tarball)).map(({ kind }) => kind)).toContain("InternalResolutionError");
});
