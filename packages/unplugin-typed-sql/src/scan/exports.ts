import type * as t from "@babel/types";
import { declaredBy } from "./bindings.ts";
import type { SourceModule } from "./module.ts";
import { isMember, propertyName, staticName } from "./syntax.ts";

export type Export =
  /** An expression, a declaration or a declared name in the module itself. */
  | { readonly kind: "local"; readonly node: t.Node }
  /** `name` is unset for a whole namespace. */
  | { readonly kind: "from"; readonly specifier: string; readonly name?: string };

export interface Exports {
  readonly named: ReadonlyMap<string, Export>;
  /** The specifiers of `export *`. */
  readonly stars: readonly string[];
  /** What CommonJS assigns to `module.exports`. */
  readonly whole?: t.Node;
}

const cache = new WeakMap<SourceModule, Exports>();

function isModuleExports(node: t.Node): boolean {
  return (
    isMember(node) &&
    node.object.type === "Identifier" &&
    node.object.name === "module" &&
    propertyName(node) === "exports"
  );
}

export function exportsOf(module: SourceModule): Exports {
  const known = cache.get(module);
  if (known) return known;
  const named = new Map<string, Export>();
  const stars: string[] = [];
  let whole: t.Node | undefined;
  for (const statement of module.program.body) {
    if (statement.type === "ExportAllDeclaration" && statement.exportKind !== "type") {
      stars.push(statement.source.value);
    } else if (statement.type === "ExportDefaultDeclaration") {
      named.set("default", { kind: "local", node: statement.declaration });
    } else if (statement.type === "ExportNamedDeclaration" && statement.exportKind !== "type") {
      for (const id of declaredBy(statement)) named.set(id.name, { kind: "local", node: id });
      for (const specifier of statement.specifiers) {
        const local = specifier.type === "ExportSpecifier" ? specifier.local : undefined;
        const exported = staticName(specifier.exported)!;
        if (statement.source)
          named.set(exported, { kind: "from", specifier: statement.source.value, name: local && staticName(local) });
        else if (local) named.set(exported, { kind: "local", node: local });
      }
    } else if (statement.type === "TSExportAssignment") {
      whole = statement.expression;
    } else if (statement.type === "ExpressionStatement" && statement.expression.type === "AssignmentExpression") {
      const { left, right } = statement.expression;
      if (isModuleExports(left)) whole = right;
      const onExports =
        isMember(left) &&
        (isModuleExports(left.object) || (left.object.type === "Identifier" && left.object.name === "exports"));
      const name = onExports ? propertyName(left) : undefined;
      if (name !== undefined) named.set(name, { kind: "local", node: right });
    }
  }
  const exports = { named, stars, whole };
  cache.set(module, exports);
  return exports;
}
