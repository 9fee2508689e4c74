// The set-up for tools that take no plugin: they load the compiler first, or are given the copy that `typed-sql compile` makes.
import { lineEndOf } from "../files/line-end.ts";
import { onDemand } from "../files/own-package.ts";
import type { Draft } from "./draft.ts";
import { parseObject, setMember } from "./edit-json.ts";
import { listedIn, manifestOf, setInManifest } from "./manifest.ts";

const getTsconfig = onDemand<typeof import("get-tsconfig")>("get-tsconfig");

const REGISTER = "unplugin-typed-sql/register";

/** A pattern for a whole command of a script, or for its start. */
const commandOf = (pattern: string): RegExp => new RegExp(`(?<=^|&& )${pattern}`, "g");
const END = "(?= &&|$)";

function scriptsOf(draft: Draft): [name: string, script: string][] {
  return Object.entries(manifestOf(draft).scripts ?? {}).filter(([, script]) => typeof script === "string");
}

function anyScript(draft: Draft, pattern: RegExp): boolean {
  return scriptsOf(draft).some(([, script]) => pattern.test(script));
}

/** Says whether a script changed. One that already names us is left alone. */
function editScripts(draft: Draft, names: RegExp, edit: (script: string) => string): boolean {
  const edited = scriptsOf(draft).filter(
    ([name, script]) => names.test(name) && !/typed-sql[ /](compile|register)/.test(script) && edit(script) !== script,
  );
  for (const [name, script] of edited) setInManifest(draft, ["scripts", name], edit(script));
  return edited.length > 0;
}

function emits(draft: Draft, tsconfig: string): boolean {
  try {
    const { noEmit, emitDeclarationOnly } = getTsconfig().parseTsconfig(draft.pathOf(tsconfig)).compilerOptions ?? {};
    return !noEmit && !emitDeclarationOnly;
  } catch {
    return false;
  }
}

function setUpTsc(draft: Draft): boolean {
  const isDone = (): boolean => anyScript(draft, /typed-sql compile\b.*\btsc\b/);
  editScripts(draft, /^(build|start)/, (script) =>
    script.replace(commandOf(`tsc(?: (?:-p|--project) (\\.|[\\w./-]+\\.json))?${END}`), (whole, given?: string) => {
      const tsconfig = given === "." ? undefined : given;
      const compile = tsconfig ? `typed-sql compile -p ${tsconfig}` : "typed-sql compile";
      return emits(draft, tsconfig ?? "tsconfig.json") ? `${compile} && tsc -p .typed-sql` : whole;
    }),
  );
  if (isDone()) return true;
  if (!anyScript(draft, /\btsc\b(?![^&]*--noEmit)/) || !emits(draft, "tsconfig.json")) return false;
  draft.steps.push("Build with this in place of tsc:\n  typed-sql compile && tsc -p .typed-sql");
  return true;
}

function setUpNest(draft: Draft): boolean {
  if (!draft.has("nest-cli.json")) return false;
  const project = draft.has("tsconfig.build.json") ? " -p tsconfig.build.json" : "";
  const build = `typed-sql compile${project} && nest build -p .typed-sql/tsconfig.json`;
  editScripts(draft, /^(build|start)/, (script) =>
    script
      .replace(commandOf(`nest build${END}`), build)
      .replace(
        commandOf(`nest start(?: --debug)?( --watch)?${END}`),
        (whole, watch = "") => `typed-sql generate && ${whole} --exec "node${watch} --import ${REGISTER}"`,
      ),
  );
  if (!anyScript(draft, /typed-sql compile/)) draft.steps.push(`Build with:\n  ${build}`);
  return true;
}

/** Scripts that run the sources themselves. Where something builds the project, JavaScript is taken for its output. */
function setUpNode(draft: Draft, isBuilt: boolean): boolean {
  const runsSource = isBuilt ? String.raw`(?=[^&]*\.[cm]?tsx?\b)` : "(?![^&]*(?:--run|node_modules))";
  const runner = String.raw`(?:cross-env )?(?:[A-Z_]+=\S+ )*(?:tsx(?: watch)?|node${runsSource})(?= )`;
  const start = manifestOf(draft).scripts?.start;
  editScripts(draft, /^(start|dev|test)(:|$)/, (script) =>
    script.replace(commandOf(runner), `$& --import ${REGISTER}`),
  );
  if (manifestOf(draft).scripts?.start !== start)
    draft.steps.push(
      "The start script will compile SQL as it loads, so it needs the development dependencies and the schema. For production, a build starts sooner and needs neither.",
    );
  return anyScript(draft, /\b(node|tsx)\b.*typed-sql\/register/);
}

function setUpBun(draft: Draft): boolean {
  // `bun run build` alone shows only that Bun is the package manager.
  const runsCode =
    anyScript(draft, /\bbun (test\b|[^&]*\.[cm]?[jt]sx?\b)/) || "@types/bun" in listedIn(manifestOf(draft));
  if (!runsCode) return false;
  const preload = `preload = ["${REGISTER}"]\n`;
  const isSetUp =
    draft.create("bunfig.toml", `${preload}\n[test]\n${preload}`) ||
    draft.read("bunfig.toml")?.includes(REGISTER) ||
    draft.edit("bunfig.toml", (text) => {
      const lines = (added: string): string => added.replaceAll("\n", lineEndOf(text));
      return /\bpreload\b|^[\s["']*test\b/m.test(text)
        ? undefined
        : lines(preload) + text + lines(`\n[test]\n${preload}`);
    });
  if (!isSetUp) draft.steps.push(`Add this to bunfig.toml, at the top and under [test]:\n  ${preload.trim()}`);
  return true;
}

function setUpWrangler(draft: Draft): boolean {
  const name = ["wrangler.jsonc", "wrangler.json", "wrangler.toml"].find((each) => draft.has(each));
  if (!name) return false;
  const text = draft.read(name) ?? "";
  if (text.includes("typed-sql compile")) return true;
  const main = /^[\s{]*"?main"?\s*[:=]\s*["'](?:\.\/)?([^"']+)/m.exec(text)?.[1];
  const compiled = `.typed-sql/${main ?? "src/index.ts"}`;
  const command = "npx typed-sql compile";
  const watched = ["src", "migrations", "schema.sql"].filter((each) => draft.has(each));
  const isEdited = draft.edit(name, (json) => {
    const config = parseObject<{ build?: unknown; env?: unknown }>(json);
    // A build or an environment of its own may name other files.
    if (!config || config.build || config.env || !main?.startsWith("src/")) return undefined;
    return setMember(setMember(json, ["main"], compiled), ["build"], { command, watch_dir: watched });
  });
  if (!isEdited) {
    const lines = name.endsWith(".toml")
      ? [`main = "${compiled}"`, `build = { command = "${command}", watch_dir = ${JSON.stringify(watched)} }`]
      : [`"main": "${compiled}",`, `"build": ${JSON.stringify({ command, watch_dir: watched })}`];
    draft.steps.push([`Set these in ${name}:`, ...lines].join("\n  "));
  }
  return true;
}

/** Jest merges `transform` with a preset's, in an order that only the user can know. */
function setUpJest(draft: Draft): boolean {
  const manifest = manifestOf(draft);
  const listed = listedIn(manifest);
  if (!("jest" in listed)) return false;
  const configs = ["js", "ts", "mjs", "mts", "cjs", "cts", "json"].map((extension) =>
    draft.read(`jest.config.${extension}`),
  );
  if (![JSON.stringify(manifest.jest), ...configs].some((text) => text?.includes("typed-sql/jest"))) {
    const transformer = ["ts-jest", "@swc/jest"].find((name) => name in listed) ?? "babel-jest";
    const transform = { "\\.[jt]sx?$": ["unplugin-typed-sql/jest", { transformer }] };
    draft.steps.push(
      `Set this in Jest's config, in place of any preset that sets it:\n  "transform": ${JSON.stringify(transform)}`,
    );
  }
  return true;
}

/** Sets up each such tool that the project has, and gives their names. `bundlers` are those that have been found. */
export function setUpRunners(draft: Draft, bundlers: readonly string[]): string[] {
  const hasBundler = bundlers.some((title) => title !== "Vitest");
  const nest = !hasBundler && setUpNest(draft);
  const wrangler = !hasBundler && setUpWrangler(draft);
  const tsc = !hasBundler && !nest && !wrangler && setUpTsc(draft);
  const node = !nest && setUpNode(draft, hasBundler || wrangler || tsc);
  const found = {
    NestJS: nest,
    Wrangler: wrangler,
    tsc,
    "Node.js": node,
    Bun: setUpBun(draft),
    Jest: setUpJest(draft),
  };
  const names = Object.entries(found).flatMap(([name, isFound]) => (isFound ? name : []));
  if (!hasBundler && names.every((name) => name === "Jest"))
    draft.steps.push(
      `No bundler or start script was found. Run your code with the first line, or TypeScript with the second:\n  node --import ${REGISTER} main.js\n  npx tsx --import ${REGISTER} main.ts`,
    );
  return names;
}
