// Follows the README and the tutorial as a newcomer would: from a fresh clone, with real installs, typing what they say.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { outside, SCHEMA } from "../init/support.ts";
import { blocksOf, readPage } from "../support/markdown.ts";
import { hasNewerNode, NEWER_NODE } from "../support/needs.ts";
import { hasPostgres, scratchDatabase } from "../support/postgres.ts";
import { REPO, run } from "../support/project.ts";
import { copyWorkTree } from "../support/work-tree.ts";

const MINUTES = 60_000;
const home = outside();
const clone = join(home, "clone");

/** A user's shell has none of the variables of `npm run`, nor this repository's programs on its PATH. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|NODE_ENV|DATABASE_URL)/.test(name)),
  ),
  PATH: [join(home, "bin"), ...process.env.PATH.split(delimiter).filter((folder) => !folder.startsWith(REPO))].join(
    delimiter,
  ),
  NO_COLOR: "1",
  npm_config_local_prefix: undefined,
  npm_config_prefer_offline: "true",
};

/** Runs commands until one fails. Gives the folder in which they ended. */
async function type(commands: string, cwd: string, answers = "") {
  const last = join(home, `folder-${crypto.randomUUID()}`);
  const script = `trap 'pwd > "$0"' EXIT; set -e; exec 2>&1 <<< "$1"\n${commands}`;
  const { code, stdout } = await run("bash", ["-c", script, last, answers], { cwd, env });
  return { code, output: stdout, cwd: readFileSync(last, "utf8").trim() };
}

/** Vite indents the errors of a build. */
const withoutIndents = (text: string) => text.replace(/^ +/gm, "");

function applyDiff(path: string, diff: string) {
  const side = (other: string) =>
    diff
      .split("\n")
      .filter((line) => !line.startsWith(other))
      .map((line) => line.slice(1))
      .join("\n");
  const text = readFileSync(path, "utf8");
  expect(text).toContain(side("+"));
  writeFileSync(
    path,
    text.replace(side("+"), () => side("-")),
  );
}

/**
 * Does what each block says. Commands are run, and must print the `text` that follows them. They must succeed, unless that
 * text is an error. A file is written if it is new, and must otherwise be as it is shown.
 */
async function expectToWork(blocks, cwd: string, answers?: string) {
  for (const [index, { language, file, code }] of blocks.entries()) {
    const path = file && join(cwd, file);
    if (language === "sh") {
      const shown = blocks[index + 1]?.language === "text" ? blocks[index + 1].code : "";
      const result = await type(code, cwd, answers);
      expect(result.code, result.output).toBe(/ error [\w-]+:/.test(shown) ? 1 : 0);
      expect(withoutIndents(result.output)).toContain(withoutIndents(shown));
      cwd = result.cwd;
    } else if (language === "diff") applyDiff(path, code);
    else if (path && existsSync(path)) expect(readFileSync(path, "utf8")).toBe(code);
    else if (path) writeFileSync(path, code);
    else expect([blocks[index - 1].language, language]).toEqual(["sh", "text"]);
  }
}

function sectionsOf(page: string) {
  return Object.fromEntries(
    readPage(page)
      .split(/^##? /m)
      .map((text) => [text.split("\n")[0], text]),
  );
}

const readme = sectionsOf("README.md");
const tutorial = sectionsOf("docs/getting-started.md");
const [books, main, error] = blocksOf(readme["unplugin-typed-sql"]);
const [tarballs, listing, fromGit] = blocksOf(readme["Try it"]);

beforeAll(() => {
  // The work tree, with what is not yet committed, becomes a repository of its own.
  const git = (...args: string[]) => {
    const { status, stderr } = spawnSync("git", args, { cwd: clone, encoding: "utf8" });
    expect(status, stderr).toBe(0);
  };
  copyWorkTree(clone);
  git("init", "--quiet");
  git("add", "--all");
  git("-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false", "commit", "--quiet", "--message=test");
  mkdirSync(join(home, "bin"));
  // On Node.js 20, better-sqlite3 must be compiled wherever its binary cannot be downloaded, which takes minutes.
  if (NEWER_NODE) symlinkSync(NEWER_NODE, join(home, "bin/node"));
});

afterAll(() => rmSync(home, { recursive: true, force: true }));

test("no command of either page is left out below", () => {
  const withCommands = (sections) => Object.keys(sections).filter((title) => sections[title].includes("```sh"));
  expect(withCommands(readme)).toEqual(["Try it"]);
  expect(blocksOf(readme["Try it"])).toHaveLength(3);
  expect(withCommands(tutorial)).toEqual(["A new project", "Move to PostgreSQL", "An existing project"]);
});

test("the tutorial starts with the README's commands, and shows its code and its error", () => {
  const blocks = blocksOf(tutorial["A new project"]);
  expect(blocks.slice(0, 2)).toEqual([tarballs, listing]);
  expect(blocks).toEqual(expect.arrayContaining([books, main, error]));
});

describe.runIf(hasNewerNode())("as they are typed", { timeout: 10 * MINUTES }, () => {
  const app = join(home, "my-app");

  test("the tutorial makes a project from tarballs", () => expectToWork(blocksOf(tutorial["A new project"]), clone));

  test.runIf(hasPostgres())("and moves it to PostgreSQL", async () => {
    const text = tutorial["Move to PostgreSQL"].replace(/(?<=^DATABASE_URL=).*/m, await scratchDatabase());
    await expectToWork(blocksOf(text), app);
  });

  test("and sets up an existing project", async () => {
    const project = join(home, "existing");
    const files = {
      "package.json": '{ "type": "module", "devDependencies": { "vite": "^8" } }\n',
      "vite.config.ts": 'export default {\n  build: { ssr: "src/main.ts" },\n};\n',
      "schema.sql": SCHEMA,
      "src/main.ts": 'import { sql } from "typed-sql-runtime";\nconsole.log(sql("titles")`SELECT title FROM book`);\n',
    };
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(project, name)), { recursive: true });
      writeFileSync(join(project, name), text);
    }
    for (const name of readdirSync(app)) if (name.endsWith(".tgz")) cpSync(join(app, name), join(project, name));
    await expectToWork(blocksOf(tutorial["An existing project"]), project, "y");
    expect(readFileSync(join(project, "src/typed-sql.d.ts"), "utf8")).toContain("title: string;");
    expect(await type("npx vite build", project)).toMatchObject({
      code: 0,
      output: expect.stringContaining("using schema.sql"),
    });
  });

  test("the README makes one from a git URL, in which a misspelt column fails the build", async () => {
    const misspell = { language: "diff", file: books.file, code: "-b.title\n+b.titel" };
    await expectToWork([fromGit, listing, books, main, misspell, { language: "sh", code: "npm start" }, error], clone);
  });
});
