import type * as t from "@babel/types";
import { forEachChild, isFunction, namesIn, parentOf, statementsIn } from "./syntax.ts";

export interface Binding {
  /** Where it is declared. The node's parents say how. */
  readonly id: t.Identifier;
  readonly scope: t.Node;
}

const scopes = new WeakMap<t.Node, ReadonlyMap<string, Binding>>();

export function declaredBy(statement: t.Node): t.Identifier[] {
  switch (statement.type) {
    case "VariableDeclaration":
      return statement.declarations.flatMap((declarator) => namesIn(declarator.id));
    case "TSDeclareFunction":
    case "FunctionDeclaration":
    case "ClassDeclaration":
    case "TSEnumDeclaration":
    case "TSImportEqualsDeclaration":
    case "TSModuleDeclaration":
      return statement.id?.type === "Identifier" ? [statement.id] : [];
    case "ImportDeclaration":
      return statement.specifiers.map((specifier) => specifier.local);
    case "ExportNamedDeclaration":
    case "ExportDefaultDeclaration":
      return statement.declaration ? declaredBy(statement.declaration) : [];
    default:
      return [];
  }
}

function hoistedVars(node: t.Node, found: t.Identifier[] = []): t.Identifier[] {
  forEachChild(node, (child) => {
    if (child.type === "VariableDeclaration") found.push(...(child.kind === "var" ? declaredBy(child) : []));
    else if (
      !isFunction(child) &&
      /Statement$|^SwitchCase$|^CatchClause$/.test(child.type) &&
      child.type !== "ExpressionStatement"
    )
      hoistedVars(child, found);
  });
  return found;
}

function declaredIn(node: t.Node): t.Identifier[] | undefined {
  if (isFunction(node))
    return [
      ...(node.type === "FunctionExpression" && node.id ? [node.id] : []),
      ...hoistedVars(node),
      ...node.params.flatMap(namesIn),
    ];
  switch (node.type) {
    case "Program":
      return [...hoistedVars(node), ...node.body.flatMap(declaredBy)];
    case "BlockStatement":
    case "StaticBlock":
    case "TSModuleBlock":
      return statementsIn(node)!.flatMap(lexical);
    case "SwitchStatement":
      return node.cases.flatMap((each) => each.consequent.flatMap(lexical));
    case "ForStatement":
      return node.init ? lexical(node.init) : [];
    case "ForInStatement":
    case "ForOfStatement":
      return lexical(node.left);
    case "CatchClause":
      return namesIn(node.param ?? null);
    case "ClassExpression":
      return node.id ? [node.id] : [];
    default:
      return undefined;
  }
}

function lexical(statement: t.Node): t.Identifier[] {
  return statement.type === "VariableDeclaration" && statement.kind === "var" ? [] : declaredBy(statement);
}

function bindingIn(scope: t.Node, name: string): Binding | undefined {
  let bindings = scopes.get(scope);
  if (!bindings) {
    const ids = declaredIn(scope);
    if (!ids) return undefined;
    scopes.set(scope, (bindings = new Map(ids.map((id) => [id.name, { id, scope }]))));
  }
  return bindings.get(name);
}

/** What `name` refers to at `node`. */
export function findBinding(name: string, node: t.Node): Binding | undefined {
  for (let ancestor = parentOf(node); ancestor; ancestor = parentOf(ancestor)) {
    const binding = bindingIn(ancestor, name);
    if (binding) return binding;
  }
  return undefined;
}

/** Whether a node is the name of a global, and not of something that the file declares. */
export function isGlobal(node: t.Node, name: string): boolean {
  return node.type === "Identifier" && node.name === name && !findBinding(name, node);
}
