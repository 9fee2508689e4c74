// Edits a tool's config file, which is a program. Each edit gives nothing where the file does not plainly show its effect.
import type * as t from "@babel/types";
import { DiagnosticError } from "../diagnostics/diagnostic.ts";
import { lineEndOf } from "../files/line-end.ts";
import { findBinding } from "../scan/bindings.ts";
import { readModule, type SourceModule, sourceOf } from "../scan/module.ts";
import { forEachChild, isFunction, isMember, parentOf, propertyName, staticName, unwrap } from "../scan/syntax.ts";
import { insertAt, insertFirst } from "./insert.ts";

/** One import from the plugin's package. */
export interface Import {
  readonly entry: string;
  readonly name: string;
  readonly isDefault: boolean;
}

export function parseConfig(path: string, text: string): SourceModule | undefined {
  try {
    return readModule({ path, text });
  } catch (error) {
    if (error instanceof DiagnosticError) return undefined;
    throw error;
  }
}

/** The nodes that `matches` takes, outside the functions that it does not enter. */
function findAll<T extends t.Node>(top: t.Node, matches: (node: t.Node) => node is T, entersFunctions = true): T[] {
  const found: T[] = [];
  const visit = (node: t.Node): void => {
    if (matches(node)) found.push(node);
    if (entersFunctions || !isFunction(node)) forEachChild(node, visit);
  };
  forEachChild(top, visit);
  return found;
}

function only<T>(items: readonly T[]): T | undefined {
  return items.length === 1 ? items[0] : undefined;
}

/** Whether the code, and not just a comment, names this entry of the plugin's package. */
export function namesEntry(module: SourceModule, entry: string): boolean {
  return findAll(module.program, (node) => node.type === "StringLiteral").some(
    ({ value }) => value === `unplugin-typed-sql/${entry}` || value === `typed-sql/${entry}`,
  );
}

/** What the file exports as its config. */
export function exportOf(module: SourceModule): t.Node | undefined {
  const exported = module.program.body.flatMap((statement): t.Node | [] => {
    if (statement.type === "ExportDefaultDeclaration") return statement.declaration;
    const expression = statement.type === "ExpressionStatement" ? statement.expression : undefined;
    const isExport =
      expression?.type === "AssignmentExpression" && sourceOf(module, expression.left) === "module.exports";
    return isExport ? expression.right : [];
  });
  // Anything else that is written to `module.exports` may replace a part of it.
  return (module.writes.get("module")?.length ?? 0) > 1 ? undefined : only(exported);
}

/** The options of a script's one call of esbuild's `build` or `context`. The synchronous calls take no plugins. */
export function esbuildOptionsOf(module: SourceModule): t.Node | undefined {
  const calls = findAll(module.program, (node) => node.type === "CallExpression").filter(({ callee }) =>
    /^(build|context)$/.test((isMember(callee) ? propertyName(callee) : staticName(callee)) ?? ""),
  );
  return only(calls)?.arguments[0];
}

/** Follows constants, `defineConfig(…)` and functions with one result, to the expression that they stand for. */
function follow(module: SourceModule, given: t.Node | null | undefined, depth = 0): t.Node | undefined {
  if (!given || depth > 10) return undefined;
  const node = unwrap(given);
  const next = (inner: t.Node | null | undefined): t.Node | undefined => follow(module, inner, depth + 1);
  if (node.type === "Identifier") {
    const id = findBinding(node.name, node)?.id;
    const declaration = id && parentOf(id);
    if (module.writes.get(node.name)?.some(({ kind }) => kind !== "push")) return undefined;
    if (declaration?.type === "FunctionDeclaration" && declaration.id === id) return next(declaration);
    return declaration?.type === "VariableDeclarator" ? next(declaration.init) : undefined;
  }
  if (node.type === "CallExpression" && /^define\w*Config$/.test(staticName(node.callee) ?? ""))
    return next(only(node.arguments));
  if (!isFunction(node)) return node;
  if (node.body.type !== "BlockStatement") return next(node.body);
  return next(only(findAll(node.body, (each) => each.type === "ReturnStatement", false))?.argument);
}

function keyOf(member: t.ObjectExpression["properties"][number]): string | undefined {
  return member.type === "SpreadElement" || member.computed ? undefined : staticName(member.key);
}

/** The value of a member that is written out in the config. */
export function memberOf(module: SourceModule, config: t.Node | undefined, key: string): t.Node | undefined {
  const object = follow(module, config);
  const member =
    object?.type === "ObjectExpression" ? object.properties.find((each) => keyOf(each) === key) : undefined;
  return member?.type === "ObjectProperty" ? member.value : undefined;
}

/** A member that has a list of one item at `keys`, as in `vite: { plugins: [item] }`. */
export function listMember([key, ...inner]: readonly string[], item: string): string {
  return `${key}: ${inner.length ? `{ ${listMember(inner, item)} }` : `[${item}]`}`;
}

/** Puts `item` first in the list at `keys`, which is made if there is none. */
export function addToConfigList(
  module: SourceModule,
  config: t.Node | undefined,
  keys: readonly string[],
  item: string,
): string | undefined {
  const [key, ...inner] = keys;
  const node = follow(module, config);
  if (key === undefined) {
    // As in `[a, isProduction && b].filter(Boolean)`.
    if (node?.type === "CallExpression" && isMember(node.callee) && propertyName(node.callee) === "filter")
      return sourceOf(module, node).endsWith("(Boolean)")
        ? addToConfigList(module, node.callee.object, [], item)
        : undefined;
    return node?.type === "ArrayExpression"
      ? insertFirst(module.text, node.start!, !node.elements.length, item)
      : undefined;
  }
  if (node?.type !== "ObjectExpression") return undefined;
  // A spread or a computed key may be the member, and the last one wins.
  const member = node.properties.findLast((each) => [key, undefined].includes(keyOf(each)));
  if (!member) return insertFirst(module.text, node.start!, !node.properties.length, listMember(keys, item));
  const isPlain = member.type === "ObjectProperty" && keyOf(member) === key;
  return isPlain ? addToConfigList(module, member.value, inner, item) : undefined;
}

/** Passes the exported config through a function. */
export function wrapExport(module: SourceModule, name: string): string | undefined {
  const node = exportOf(module);
  // Other code may refer to a declaration by its name.
  if (!node || node.type.endsWith("Declaration") || node.type === "SequenceExpression") return undefined;
  return insertAt(insertAt(module.text, node.end!, ")"), node.start!, `${name}(`);
}

/** A string in the quotes that the file uses. */
export function quoted(module: SourceModule, text: string): string {
  const [first] = findAll(module.program, (node) => node.type === "StringLiteral");
  return first && module.text[first.start!] === "'" ? `'${text}'` : `"${text}"`;
}

export function importLine({ name, isDefault }: Import, specifier: string, isCommonJs = false): string {
  const bound = isDefault ? name : `{ ${name} }`;
  return isCommonJs ? `const ${bound} = require(${specifier})` : `import ${bound} from ${specifier}`;
}

/** Adds an import after the file's first ones. Gives nothing where the file uses its name for something else. */
export function addImport(module: SourceModule, wanted: Import): string | undefined {
  const { text, program } = module;
  if (findAll(program, (node) => node.type === "Identifier").filter(({ name }) => name === wanted.name).length > 1)
    return undefined;
  const isModule = program.body.some(({ type }) => /^(Import|Export\w+)Declaration$/.test(type));
  const isCommonJs = !isModule && /\brequire\(|\bmodule\.exports\b/.test(text);
  const isImport = (node: t.Statement): boolean =>
    node.type === "ImportDeclaration" ||
    (node.type === "VariableDeclaration" && /^[^=]+=\s*require\([^)]*\)[\w.]*;?$/.test(sourceOf(module, node)));
  const end = program.body.some((node) => text[node.end! - 1] === ";") ? ";" : "";
  const line = importLine(wanted, quoted(module, `unplugin-typed-sql/${wanted.entry}`), isCommonJs) + end;
  const newline = lineEndOf(text);
  const last = program.body[program.body.findIndex((node) => !isImport(node)) - 1] ?? program.directives.at(-1);
  if (last) {
    const rest = /^[ \t]*(\/\/.*)?(?=\r?\n)/.exec(text.slice(last.end!));
    return rest ? insertAt(text, last.end! + rest[0].length, newline + line) : undefined;
  }
  // A hashbang or `// @ts-check` must stay first, and a JSDoc comment with the statement that it describes.
  return insertAt(
    text,
    /^(?:(?:#!|\/\/\/|\/\/\s*@ts-(?:no)?check).*\r?\n)*/.exec(text)![0].length,
    line + newline + newline,
  );
}
