// Makes sure that TypeScript reads the generated types.
import { onDemand } from "../files/own-package.ts";
import { folderOf, isInside, relativePath } from "../files/paths.ts";
import { readText } from "../files/read-text.ts";
import { type Tsconfig, Tsconfigs } from "../project/tsconfigs.ts";
import { seesTypes } from "../project/type-delivery.ts";
import { RUNTIME_PACKAGE } from "../scan/module.ts";
import type { Draft } from "./draft.ts";
import { addToList, parseObject } from "./edit-json.ts";

const getTsconfig = onDemand<typeof import("get-tsconfig")>("get-tsconfig");

/** A tool's own config is often under a tsconfig of its own, which needs no queries. */
const TOOL_CONFIG = /\.config\.\w+$/;

/** The list of a tsconfig to which the file can be added, with no change to what else it includes. */
function listFor(path: string, text: string, dts: string): "files" | "include" | undefined {
  const { createFilesMatcher, parseTsconfig } = getTsconfig();
  const own = parseObject<{ files?: unknown; include?: unknown }>(text);
  const config = parseTsconfig(path);
  if (own?.files) return "files";
  if (own?.include && createFilesMatcher({ path, config: { ...config, include: [dts] } })(dts)) return "include";
  // A new `files` would replace one that is inherited, and turn off the default of including everything.
  return own && config.include && !config.files ? "files" : undefined;
}

function include(draft: Draft, { path }: Tsconfig, dts: string): void {
  const [name, entry] = [relativePath(draft.root, path), relativePath(folderOf(path), dts)];
  // One in a dot folder is a framework's, and is written anew.
  const isOwn = isInside(draft.root, path) && !/(^|\/)\./.test(name);
  const add = (text: string): string | undefined => {
    const list = listFor(path, text, dts);
    return list && addToList(text, list, entry);
  };
  if (!isOwn || !draft.edit(name, add))
    draft.steps.push(`Make ${name} include "${entry}", or no query will have its types.`);
}

/** `sources` are the project's scripts. Each tsconfig that has some of them, other than tools' configs, gets the types. */
export function includeTypes(draft: Draft, dts: string, sources: readonly string[]): void {
  const tsconfigs = new Tsconfigs();
  const code = sources.filter((path) => !TOOL_CONFIG.test(path) || readText(path)?.includes(RUNTIME_PACKAGE));
  const owners = new Set(code.flatMap((path) => tsconfigs.ownerOf(path) ?? []));
  const [nearest] = tsconfigs.around(draft.root);
  if (!owners.size && nearest && isInside(draft.root, nearest.path) && !nearest.references.length) owners.add(nearest);
  for (const owner of owners) if (!seesTypes(owner, dts, readText)) include(draft, owner, dts);
  if (owners.size || draft.has("tsconfig.json") || draft.has("jsconfig.json")) return;

  // With no config, an editor reads only the files that an open one imports.
  const isTypeScript = code.some((path) => /\.[cm]?tsx?$/.test(path));
  const options = isTypeScript ? '"strict": true, "noEmit": true, ' : '"strictNullChecks": true, ';
  draft.create(
    isTypeScript ? "tsconfig.json" : "jsconfig.json",
    `{\n  "compilerOptions": { ${options}"module": "Preserve", "skipLibCheck": true }\n}\n`,
  );
}
