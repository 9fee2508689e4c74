// Runs each example of docs/errors.md twice: with its `-` lines, to get the error, and with its `+` lines, to get none.
import Database from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { LINT_CODES } from "../packages/unplugin-typed-sql/lib/model/problem.js";
import { readPage as read } from "./support/markdown.ts";
import { CLI, run, TestProject } from "./support/project.ts";

/** The members of a union of strings in the source. */
function membersOf(type: string, path: string) {
  const union = new RegExp(`export type ${type} =([^;]+);`).exec(read(path))![1];
  return Array.from(union.matchAll(/"(.+?)"/g), (match) => match[1]);
}

const BUILD_CODES = [...LINT_CODES, ...membersOf("ProblemCode", "packages/unplugin-typed-sql/src/model/problem.ts")];
const RUN_TIME_CODES = membersOf("SqlErrorCode", "packages/runtime/src/error.ts");

const PAGE = read("docs/errors.md");
const SCHEMA = read("playground/schema.sql");
const IMPORTS = 'import { sql, sqlFragment } from "typed-sql-runtime";\n';
const MAIN_IMPORTS = 'import type { Fragment } from "typed-sql-runtime";\nimport { db } from "./db";\n';
const DB = `
import Database from "better-sqlite3";
import { connect } from "typed-sql-runtime/better-sqlite3";
export const db = connect(new Database("app.db"));`;

/** The sections between a heading and the next of its level or above. */
function sectionsUnder(heading: string) {
  const level = heading.indexOf(" ");
  const [text] = PAGE.split(`\n${heading}\n`)[1].split(new RegExp(`^#{2,${level}} `, "m"));
  return text
    .split(/^#### /m)
    .slice(1)
    .map((section) => {
      const lines = /^```diff\n([^]*?)\n```$/m.exec(section)?.[1].split("\n") ?? [];
      const [, kind, message] = /^# (\w+): (.+)/.exec(lines.pop() ?? "") ?? [];
      return { code: /^`(.+?)`/.exec(section)![1], lines, kind, message };
    });
}

/** An example's files and commands, from its unmarked lines and those that have `mark`. */
function sideOf(lines: string[], mark: "-" | "+" | " ") {
  const files: Record<string, string> = { "schema.sql": SCHEMA, "src/db.ts": DB };
  let name = "src/main.ts";
  for (const line of lines) {
    if (line.startsWith("@@")) name = line.slice(3, -3);
    else if (line[0] === " " || line[0] === mark) {
      files[name] ??= (name.startsWith("src/") ? IMPORTS : "") + (name === "src/main.ts" ? MAIN_IMPORTS : "");
      files[name] += `${line.slice(2)}\n`;
    }
  }
  const { shell, ...others } = files;
  return { files: others, shell };
}

const inShell = ({ root }: TestProject, commands: string) =>
  run("sh", ["-ec", commands.replaceAll("npx typed-sql", `node "${CLI}"`)], { cwd: root });

/** What one side of an example prints to standard error, or would. */
async function outcomeOf(lines: string[], mark: "-" | "+", isRun: boolean) {
  const project = new TestProject();
  // The page's server must be down, and the project's own folder holds no server's socket.
  const withoutServer = (line: string) =>
    line.replace("postgres://localhost/app", `postgres:///app?host=${project.root}`);
  const { files, shell } = sideOf(lines.map(withoutServer), mark);
  if (shell?.includes("--against")) {
    // What has no mark is already deployed.
    project.write(sideOf(lines, " ").files);
    await inShell(project, "git init -q; git add .; git -c user.name=test -c user.email=test commit -qm deployed");
  }
  project.write(files);
  if (shell) {
    const { code, output } = await inShell(project, shell);
    // For tsc, below.
    await project.generate();
    return { project, text: code || /\bwarning\b/.test(output) ? output : "" };
  }
  const { text } = await project.generate();
  if (!isRun) return { project, text };
  expect(text).toBe("");
  new Database(project.path("app.db")).exec(files["schema.sql"]).close();
  const bundle = await project.build("src/main.ts", {}, { packages: "external" });
  return { project, text: (await run(process.execPath, [bundle], { cwd: project.root })).stderr };
}

const fixedProjects: TestProject[] = [];

describe("at build time", () => {
  const sections = sectionsUnder("## At build time");
  const codesOf = (some: typeof sections) => some.map(({ code }) => code).sort();

  test("each code has one section", () => {
    expect(codesOf(sections)).toEqual(BUILD_CODES.toSorted());
    expect(codesOf(sectionsUnder("### Checks that can be silenced"))).toEqual(LINT_CODES.toSorted());
  });

  test.each(sections)("$code", async ({ code, lines, kind, message }) => {
    const { text } = await outcomeOf(lines, "-", false);
    for (const part of `${kind} ${code}: ${message}\n`.split("…")) expect(text).toContain(part);

    const fixed = await outcomeOf(lines, "+", false);
    expect(fixed.text).toBe("");
    fixedProjects.push(fixed.project);
  });
});

describe("at run time", () => {
  const sections = sectionsUnder("## At run time");

  test("each code has one section", () => {
    expect(sections.map(({ code }) => code).sort()).toEqual(RUN_TIME_CODES.toSorted());
  });

  test.each(sections)("$code", async ({ code, lines, kind, message }) => {
    const { text } = await outcomeOf(lines, "-", true);
    expect(text).toContain(`\n${kind}: ${message}\n`);
    expect(text).toContain(`code: '${code}'`);
    const fixed = await outcomeOf(lines, "+", true);
    expect(fixed.text).toBe("");
    fixedProjects.push(fixed.project);
  });
});

// One run of tsc takes them all, so no two queries on the page may have the same name.
test("the fixes are well typed", async () => {
  const all = new TestProject();
  const { compilerOptions } = JSON.parse(all.read("tsconfig.json")!);
  all.write({
    "tsconfig.json": JSON.stringify({
      compilerOptions: { ...compilerOptions, skipLibCheck: true },
      include: fixedProjects.map((project) => project.path("src")),
    }),
  });
  expect(await all.typecheck()).toBe("");
});
