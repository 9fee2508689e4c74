import type { InitializeHook, LoadHook } from "node:module";
import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { findConfig } from "../config/load.ts";
import type { Output } from "../emit/rewrite.ts";
import { isInNodeModules, normalize, packageRootOf } from "../project/paths.ts";
import { Project } from "../project/project.ts";
import { readText } from "../project/source-file.ts";
import { isSourceFile, isSqlFile, mayHoldSql } from "../scan/prefilter.ts";
import { compileId } from "./session.ts";

let root: string;
let opened: Promise<Project> | undefined;

export const initialize: InitializeHook<{ cwd: string; script: string | undefined }> = ({ cwd, script = "" }) => {
  const isOwn = isAbsolute(script) && !isInNodeModules(normalize(script)) && !findConfig(cwd);
  root = (isOwn && packageRootOf(normalize(script))) || cwd;
};

async function open(): Promise<Project> {
  // A script's output is its own, and running one writes no file: nothing is logged, and no .d.ts is made.
  const project = new Project({}, { root, mode: process.env.NODE_ENV ?? "development" });
  await project.update();
  return project;
}

async function compile(path: string, code?: string): Promise<string | undefined> {
  const output: Output | undefined = await compileId(await (opened ??= open()), path, code);
  return output && `${output.code}\n//# sourceMappingURL=${output.map.toUrl()}\n`;
}

export const load: LoadHook = async (url, context, nextLoad) => {
  const path = url.startsWith("file:") ? normalize(fileURLToPath(url)) : "";
  const query = isSqlFile(path) && !url.includes("?") ? await compile(path) : undefined;
  if (query) return { format: "module", source: query, shortCircuit: true };
  const loaded = await nextLoad(url, context);
  if (!isSourceFile(path)) return loaded;
  // Node.js gives no source for a CommonJS file.
  const { source = null } = loaded;
  const code =
    source === null ? readText(path) : typeof source === "string" ? source : new TextDecoder().decode(source);
  const compiled = code && mayHoldSql(code) ? await compile(path, code) : undefined;
  return compiled ? { ...loaded, source: compiled } : loaded;
};
