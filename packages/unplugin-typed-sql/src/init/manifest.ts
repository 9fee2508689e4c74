import { refuse } from "../diagnostics/diagnostic.ts";
import type { Draft } from "./draft.ts";
import { parseObject, setMember } from "./edit-json.ts";

export const MANIFEST = "package.json";

type Names = Readonly<Record<string, string>>;

/** What is read of a package.json. */
export interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly type?: string;
  readonly workspaces?: unknown;
  readonly jest?: unknown;
  readonly scripts?: Names;
  readonly dependencies?: Names;
  readonly devDependencies?: Names;
  readonly optionalDependencies?: Names;
}

function refuseManifest(): never {
  return refuse({
    code: "config",
    message: "package.json is not valid JSON in UTF-8",
    hint: "mend it, and run typed-sql init again",
  });
}

export function manifestOf(draft: Draft): Manifest {
  return parseObject<Manifest>(draft.read(MANIFEST) ?? "{}") ?? refuseManifest();
}

/** Each package that a manifest lists, with its version or where it comes from. */
export function listedIn(manifest: Manifest): Names {
  return { ...manifest.optionalDependencies, ...manifest.devDependencies, ...manifest.dependencies };
}

export function setInManifest(draft: Draft, path: readonly string[], value: string): void {
  draft.create(MANIFEST, '{\n  "private": true\n}\n');
  const field = path[0]!;
  // Package managers keep each list of packages in the order of their names.
  const isSorted = /dependencies$/i.test(field) && field in manifestOf(draft);
  if (!draft.edit(MANIFEST, (text) => setMember(text, path, value, isSorted))) refuseManifest();
}
