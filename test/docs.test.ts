// Each page's examples are one project: a fenced block whose info string names a file is written to that file.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith, planOf } from "./init/support.ts";
import { blocksOf, readPage, withoutBlocks } from "./support/markdown.ts";
import { available } from "./support/needs.ts";
import { REPO, TestProject } from "./support/project.ts";

const PAGES = [".", "docs", "packages/runtime", "packages/unplugin-typed-sql", "examples/conduit"].flatMap((folder) =>
  readdirSync(join(REPO, folder)).flatMap((name) => (name.endsWith(".md") ? join(folder, name) : [])),
);

/** These show parts of the project that `typed-sql init` makes. */
const ON_STARTER = ["README.md", "docs/getting-started.md"];

async function starterFiles() {
  const { changes } = (await planOf(folderWith({}))).draft;
  return Object.fromEntries(changes.filter(({ name }) => name.includes("/")).map(({ name, after }) => [name, after]));
}

/** As GitHub makes them from a page's headings. */
function anchorsOf(page: string) {
  return Array.from(withoutBlocks(readPage(page)).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

const compilerOptions = {
  strict: true,
  noEmit: true,
  target: "ES2022",
  module: "Preserve",
  moduleResolution: "Bundler",
  skipLibCheck: true,
  allowImportingTsExtensions: true,
  types: ["node"],
};

/** The types of other runtimes and their clients are installed apart from the workspace. */
const RUNTIMES = join(REPO, "test/tools/runtimes/node_modules");
const forOtherRuntimes = {
  types: ["node", `${RUNTIMES}/bun-types`, `${RUNTIMES}/@cloudflare/workers-types`],
  paths: { "@neondatabase/serverless": [`${RUNTIMES}/@neondatabase/serverless`] },
};

describe.each(PAGES)("%s", (page) => {
  const text = readPage(page);
  const isServerless = page === "docs/serverless.md";
  // The tutorial's edits are made, and built, in test/package/tutorial.test.ts.
  const blocks = blocksOf(text).filter(({ language }) => language !== "diff");

  test("its links lead somewhere", () => {
    const broken = Array.from(withoutBlocks(text).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)).filter(
      ([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(join(REPO, target)) || (anchor && !anchorsOf(target).includes(anchor));
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  if (!blocks.some(({ language }) => language === "ts")) return;
  const files = Object.fromEntries(blocks.filter(({ file }) => file).map(({ file, code }) => [file, code]));
  const mysql = /dialect: "mysql"|typed-sql-runtime\/mysql2/.test(Object.values(files).join())
    ? process.env.TEST_MYSQL_URL
    : null;

  test.runIf(mysql === null || available("a MySQL server in TEST_MYSQL_URL", mysql))(
    "its examples compile",
    async () => {
      expect(blocks.filter(({ language, file }) => language === "ts" && !file)).toEqual([]);
      expect(Object.keys(files)).toHaveLength(blocks.filter(({ file }) => file).length);
      const hasSchema = Object.keys(files).some((file) => /^(schema\.sql|.*migrations\/.*)$/.test(file));
      const base = ON_STARTER.includes(page)
        ? await starterFiles()
        : !hasSchema && { "schema.sql": readFileSync(join(REPO, "playground/schema.sql")) };
      const project = new TestProject({
        ...base,
        ...(mysql ? { ".env": `DATABASE_URL=${mysql}` } : {}),
        "tsconfig.json": JSON.stringify({
          compilerOptions: { ...compilerOptions, ...(isServerless && forOtherRuntimes) },
        }),
        "src/.keep": "",
        ...files,
      });
      // That page has drivers of two dialects, and its queries are valid in both.
      expect((await project.generate(isServerless ? { dialect: "sqlite" } : {})).text).toBe("");
      expect(await project.typecheck()).toBe("");
    },
  );
});
