// Bundles the inspector's page with its libraries, so that users install nothing for it, and gathers their licences.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

/** A library's own build may have its dependencies inside it, so they count too. */
function withDependencies(folders) {
  const all = new Set(folders);
  for (const folder of all) {
    const modules = folder.replace(/(.*node_modules).*/, "$1");
    for (const name of Object.keys(manifestOf(folder).dependencies ?? {})) all.add(join(modules, name));
  }
  return [...all].toSorted();
}

function licenceOf(folder) {
  const { name, version } = manifestOf(folder);
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (!file) throw new Error(`${name} is in the inspector's page, but has no licence file`);
  return `${name} ${version}\n\n${readFileSync(join(folder, file), "utf8").trim()}\n`;
}

export async function bundleInspector(folder) {
  const [source, outdir] = [join(folder, "inspector-page"), join(folder, "dist/inspector-page")];
  const { metafile } = await build({
    absWorkingDir: source,
    entryPoints: ["main.tsx", "styles/page.css"],
    entryNames: "page",
    outdir,
    bundle: true,
    minify: true,
    target: "es2023",
    legalComments: "none",
    banner: { js: "/*! The libraries in this file, and their licences, are in licenses.txt. */" },
    metafile: true,
  });
  const libraries = Object.keys(metafile.inputs).flatMap((path) => {
    const [library] = /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path) ?? [];
    return library ? resolve(source, library) : [];
  });
  writeFileSync(join(outdir, "licenses.txt"), withDependencies(libraries).map(licenceOf).join("\n-----\n\n"));
}
