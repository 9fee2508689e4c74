import { type Location, refuse } from "../diagnostics/diagnostic.ts";
import { didYouMean } from "../model/suggest.ts";
import { findBinding } from "../scan/bindings.ts";
import { exportsOf } from "../scan/exports.ts";
import { locate, type SourceModule } from "../scan/module.ts";
import { isFunction } from "../scan/syntax.ts";
import { type Held, leavesOf, type Site } from "../trace/held.ts";
import type { Tracer } from "../trace/tracer.ts";
import { readVariable } from "../trace/variables.ts";

/** Where a `...name` may be looked for. */
export interface ProjectFiles {
  /** The project's modules in whose text `word` occurs, in a stable order. */
  mentioning(word: string): readonly SourceModule[];
}

export interface Spread {
  readonly held: Held;
  /** Unset where the name is in scope. */
  readonly exporter?: SourceModule;
}

function sitesIn(held: Held | undefined): Site[] {
  return held ? leavesOf(held).flatMap((leaf) => (leaf.kind === "site" ? leaf.site : [])) : [];
}

/** What `...name` means in a template, with no function's arguments known. */
export function resolveSpread(name: string, at: Location, site: Site, tracer: Tracer, files: ProjectFiles): Spread {
  const binding = findBinding(name, site.node);
  const local = binding && readVariable(name, site.node, tracer.rootOf(site.module), tracer);
  if (local && (sitesIn(local).length || (site.kind === "fragment" && isFunction(binding.scope))))
    return { held: local };

  const found = new Map<Site, Required<Spread>>();
  for (const exporter of files.mentioning(name)) {
    const entry = exportsOf(exporter).named.get(name);
    const held = entry && tracer.exported(exporter, name);
    const [first] = sitesIn(held);
    // A barrel's re-export is the same fragment, and the file that defines it is the one to import.
    if (first && (!found.has(first) || first.module === exporter)) found.set(first, { held: held!, exporter });
  }
  if (found.size > 1) {
    const notes = [...found.keys()].map((each) => ({ text: "one is", at: locate(each.module, each.node) }));
    refuse({
      code: "ambiguous-fragment",
      message: `${found.size} files export a fragment called "${name}"`,
      at,
      hint: "import the one that you mean",
      notes,
    });
  }
  const [only] = found.values();
  if (only) return only;
  if (local?.kind === "function")
    refuse({
      code: "unknown-fragment",
      message: `"${name}" is a function, not a fragment`,
      at,
      hint: `call it in a hole: \${${name}(…)}`,
    });
  if (local && leavesOf(local).some((leaf) => leaf.kind === "opaque" && (leaf.untraced || leaf.from)))
    return { held: local };

  const exported = files.mentioning("sqlFragment").flatMap((module) => [...exportsOf(module).named.keys()]);
  const words = site.module.text.match(/[A-Za-z_$][\w$]*(?=\s*=\s*sqlFragment)/g) ?? [];
  return refuse({
    code: "unknown-fragment",
    message: `no fragment called "${name}" is in scope or exported from a project file`,
    at,
    hint: didYouMean(name, [...words, ...exported]) ?? `define it with export const ${name} = sqlFragment\`…\``,
  });
}
