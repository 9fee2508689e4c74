import type * as t from "@babel/types";

/** Nodes get a link to their parent when their module is read. */
export function parentOf(node: t.Node): t.Node | undefined {
  return (node as t.Node & { parent?: t.Node }).parent;
}

export function isFunction(node: t.Node): node is t.Function {
  const { type } = node;
  return (
    type === "ArrowFunctionExpression" ||
    type === "FunctionExpression" ||
    type === "FunctionDeclaration" ||
    type === "ObjectMethod" ||
    type === "ClassMethod" ||
    type === "ClassPrivateMethod"
  );
}

export function isLoop(node: t.Node): node is t.Loop {
  return /^(For(In|Of)?|While|DoWhile)Statement$/.test(node.type);
}

export function isMember(node: t.Node): node is t.MemberExpression | t.OptionalMemberExpression {
  return node.type === "MemberExpression" || node.type === "OptionalMemberExpression";
}

export function isCall(node: t.Node): node is t.CallExpression | t.OptionalCallExpression {
  return node.type === "CallExpression" || node.type === "OptionalCallExpression";
}

export function isWrapper(node: t.Node): node is t.TSAsExpression {
  const { type } = node;
  return (
    type === "TSAsExpression" ||
    type === "TSSatisfiesExpression" ||
    type === "TSNonNullExpression" ||
    type === "TSTypeAssertion" ||
    type === "TSInstantiationExpression"
  );
}

/** The expression inside any type assertions. */
export function unwrap(node: t.Node): t.Node {
  return isWrapper(node) ? unwrap(node.expression) : node;
}

export function encloses(outer: t.Node, inner: t.Node): boolean {
  return outer.start! <= inner.start! && inner.end! <= outer.end!;
}

/** The nodes around this one, the nearest first. */
export function ancestorsOf(node: t.Node): t.Node[] {
  const ancestors: t.Node[] = [];
  for (let parent = parentOf(node); parent; parent = parentOf(parent)) ancestors.push(parent);
  return ancestors;
}

export function enclosingFunction(node: t.Node): t.Function | undefined {
  return ancestorsOf(node).find(isFunction);
}

/** The name of a key or a property that is not computed. */
export function staticName(key: t.Node): string | undefined {
  if (key.type === "Identifier") return key.name;
  if (key.type === "PrivateName") return `#${key.id.name}`;
  return key.type === "StringLiteral" || key.type === "NumericLiteral" ? String(key.value) : undefined;
}

export function propertyName(member: t.MemberExpression | t.OptionalMemberExpression): string | undefined {
  return member.computed && member.property.type === "Identifier" ? undefined : staticName(member.property);
}

const SKIPPED = new Set([
  "parent",
  "loc",
  "extra",
  "errors",
  "comments",
  "typeAnnotation",
  "typeParameters",
  "typeArguments",
  "returnType",
]);

export function forEachChild(node: t.Node, visit: (child: t.Node, parent: t.Node) => void): void {
  for (const key in node) {
    const value: unknown = node[key as keyof t.Node];
    if (!value || typeof value !== "object" || SKIPPED.has(key)) continue;
    if (Array.isArray(value)) {
      for (const item of value as (t.Node | null)[]) if (item) visit(item, node);
    } else if ("type" in value) {
      visit(value as t.Node, node);
    }
  }
}

/** The identifiers that a pattern binds or assigns. */
export function namesIn(pattern: t.Node | null): t.Identifier[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern];
    case "ObjectPattern":
      return pattern.properties.flatMap((property) =>
        namesIn(property.type === "RestElement" ? property : property.value),
      );
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "AssignmentPattern":
      return namesIn(pattern.left);
    case "RestElement":
      return namesIn(pattern.argument);
    case "TSParameterProperty":
      return namesIn(pattern.parameter);
    default:
      return [];
  }
}

/** The statements directly inside a node that has a list of them. */
export function statementsIn(node: t.Node): readonly t.Statement[] | undefined {
  if (
    node.type === "Program" ||
    node.type === "BlockStatement" ||
    node.type === "StaticBlock" ||
    node.type === "TSModuleBlock"
  )
    return node.body;
  return node.type === "SwitchCase" ? node.consequent : undefined;
}
