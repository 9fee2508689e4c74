// An index of where a module calls, extends, defines and renames things, by name alone. Tracing confirms each find.
import type * as t from "@babel/types";
import { isCall, isFunction, isMember, parentOf, propertyName, staticName, unwrap } from "./syntax.ts";

export type CallNode = t.CallExpression | t.OptionalCallExpression | t.NewExpression;

export type Use =
  | { readonly kind: "call"; readonly node: CallNode }
  | { readonly kind: "extends"; readonly node: t.Class }
  | { readonly kind: "method" }
  /** An import, an export or a variable gives it another name. */
  | { readonly kind: "alias"; readonly name: string };

/** What a function returns is indexed under the function's name with this after it. */
export const RESULT = "()";

function lastNameOf(node: t.Node): string | undefined {
  const inner = unwrap(node);
  if (inner.type === "Super") return "super";
  if (isCall(inner)) return lastNameOf(inner.callee)?.concat(RESULT);
  return isMember(inner) ? propertyName(inner) : inner.type === "Identifier" ? inner.name : undefined;
}

/** The word under which the default import of a file is indexed: the last name in its path. */
export function defaultImportName(path: string): string {
  return path.replace(/(\/index)?(\.\w+)?$/, "").replace(/^.*\//, "");
}

function add(uses: Map<string, Use[]>, name: string | undefined, use: Use): void {
  if (name === undefined) return;
  if (!uses.has(name)) uses.set(name, []);
  uses.get(name)!.push(use);
}

function alias(uses: Map<string, Use[]>, name: string | undefined, other: t.Node): void {
  if (other.type === "Identifier" && other.name !== name) add(uses, name, { kind: "alias", name: other.name });
}

export function recordUse(node: t.Node, uses: Map<string, Use[]>): void {
  if (isCall(node) || node.type === "NewExpression") return add(uses, lastNameOf(node.callee), { kind: "call", node });
  switch (node.type) {
    case "ClassDeclaration":
    case "ClassExpression":
      return add(uses, node.superClass ? lastNameOf(node.superClass) : undefined, { kind: "extends", node });
    case "ClassMethod":
    case "ObjectMethod":
      return add(uses, staticName(node.key), { kind: "method" });
    case "ImportSpecifier":
      return alias(uses, staticName(node.imported), node.local);
    case "ImportDefaultSpecifier":
      return alias(uses, defaultImportName((parentOf(node) as t.ImportDeclaration).source.value), node.local);
    case "ExportSpecifier":
      return alias(uses, staticName(node.local), node.exported);
    case "VariableDeclarator":
      return alias(uses, node.init ? lastNameOf(node.init) : undefined, node.id);
    case "ClassProperty":
    case "ObjectProperty":
      if (!node.value) return;
      if (isFunction(node.value)) return add(uses, staticName(node.key), { kind: "method" });
      return parentOf(node)!.type === "ObjectPattern"
        ? alias(uses, staticName(node.key), node.value)
        : alias(uses, lastNameOf(node.value), node.key);
  }
}
