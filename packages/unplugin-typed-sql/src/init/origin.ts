// Where our two packages come from. They may be from tarballs or a git URL, and then their names in a registry could be
// anyone's, so one is only ever taken from the same place as the other, or as the running command.
import { existsSync } from "node:fs";
import { posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { ownFile } from "../files/own-package.ts";
import { folderOf, normalize, packageRootOf, relativePath } from "../files/paths.ts";
import { readText } from "../files/read-text.ts";
import { RUNTIME_PACKAGE } from "../scan/module.ts";
import { parseObject } from "./edit-json.ts";
import { listedIn, type Manifest } from "./manifest.ts";

export const PLUGIN_PACKAGE = "unplugin-typed-sql";

/** The repository's root package, which is what a git URL gives. It has the entries of both. */
export const ROOT_PACKAGE = "typed-sql";

const FOLDERS: Readonly<Record<string, string>> = { [RUNTIME_PACKAGE]: "runtime", [PLUGIN_PACKAGE]: PLUGIN_PACKAGE };

const GIT = /^(git(\+\w+)?:|(github|gitlab|bitbucket):|git@|[\w-]+\/[\w.-]+(#|$))|\.git(#|$)/;

/** A package as some package.json, in `folder`, lists it. */
interface Listing {
  readonly name: string;
  readonly spec: string;
  readonly folder: string;
}

export function manifestIn(folder: string): Manifest {
  return parseObject<Manifest>(readText(`${folder}/package.json`) ?? "") ?? {};
}

function listingsIn(folder: string): Listing[] {
  const listed = listedIn(manifestIn(folder));
  return [PLUGIN_PACKAGE, RUNTIME_PACKAGE, ROOT_PACKAGE].flatMap((name) =>
    // An unrelated package may have the root's name.
    typeof listed[name] === "string" && (name !== ROOT_PACKAGE || /[:/]/.test(listed[name]))
      ? { name, spec: listed[name], folder }
      : [],
  );
}

/** Those of the project and of any workspace around it, and then those by which the running command was installed. */
function listings(root: string): Listing[] {
  const folders = [root];
  for (let above = packageRootOf(root); above; above = packageRootOf(above)) folders.push(above);
  const own = normalize(fileURLToPath(ownFile(".."))).replace(/\/$/, "");
  const installer = own.indexOf("/node_modules/");
  const running =
    installer < 0 ? [{ name: PLUGIN_PACKAGE, spec: `file:${own}`, folder: root }] : listingsIn(own.slice(0, installer));
  return [...folders.flatMap(listingsIn), ...running];
}

function specBeside({ name, spec, folder }: Listing, wanted: string, root: string): string | undefined {
  if (!spec.startsWith("file:") && GIT.test(spec)) return spec;
  const servesIt = name === wanted || name === ROOT_PACKAGE;
  /** The same place, with the wanted package's tarball or folder in place of the listed one's. */
  const sibling = (place: string): string | undefined => {
    const last = posix.basename(place);
    if (servesIt || /^typed-sql-\d.*\.tgz$/.test(last)) return place;
    if (last.endsWith(".tgz") && last.includes(name)) return place.slice(0, -last.length) + last.replace(name, wanted);
    return last === FOLDERS[name] ? `${folderOf(place)}/${FOLDERS[wanted]}` : undefined;
  };
  const [, protocol, path] = /^(file:|link:|(?=\.{0,2}\/))(.*)/.exec(spec) ?? [];
  if (path !== undefined) {
    const found = sibling(normalize(resolve(folder, path)));
    return found && existsSync(found) ? `${protocol || "file:"}${relativePath(root, found)}` : undefined;
  }
  if (/^https?:/.test(spec)) return sibling(spec);
  // A version or a tag: the user has chosen the registry.
  return /[:/]/.test(spec) && !spec.startsWith("workspace:") ? undefined : spec;
}

/** How the package.json in `root` should list one of our packages. Unset where that cannot be told. */
export function originOf(wanted: string, root: string): string | undefined {
  return listings(root).flatMap((listing) => specBeside(listing, wanted, root) ?? [])[0];
}
