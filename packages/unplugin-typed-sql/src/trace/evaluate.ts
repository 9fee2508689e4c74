import type * as t from "@babel/types";
import { isFunction, isWrapper, propertyName } from "../scan/syntax.ts";
import { annotated } from "./annotations.ts";
import { evaluateCall, untracedIn } from "./calls.ts";
import {
  anyOf,
  type ArrayHeld,
  choose,
  constant,
  constantOf,
  type Env,
  FALSE,
  FALSY,
  type Held,
  leavesOf,
  mapLeaves,
  NEVER,
  soleLeaf,
  split,
  TRUE,
} from "./held.ts";
import { readComputed, readMember, thisAt } from "./members.ts";
import type { Tracer } from "./tracer.ts";
import { readVariable } from "./variables.ts";

/** Past this many leaves, the branches of a plain value are not worth keeping. */
const MAX_PLAIN_BRANCHES = 64;
const MAX_DEPTH = 300;

export function evaluate(node: t.Node, env: Env, tracer: Tracer): Held {
  if (tracer.depth > MAX_DEPTH) return tracer.opaque(node, env);
  tracer.depth++;
  try {
    const held = evaluateNode(node, env, tracer);
    return held.kind === "branch" && !held.structured && held.size > MAX_PLAIN_BRANCHES
      ? tracer.opaque(node, env)
      : held;
  } finally {
    tracer.depth--;
  }
}

function evaluateNode(node: t.Node, env: Env, tracer: Tracer): Held {
  const inner = (child: t.Node): Held => evaluate(child, env, tracer);
  if (isWrapper(node)) {
    const held = inner(node.expression);
    return held.kind === "opaque" ? annotated(held, { type: node.typeAnnotation, at: node, onParameter: false }) : held;
  }
  if (isFunction(node)) return { kind: "function", node, env };
  switch (node.type) {
    case "StringLiteral":
    case "NumericLiteral":
    case "BooleanLiteral":
      return constant(node.value);
    case "NullLiteral":
      return constant(null);
    case "TemplateLiteral":
      return node.expressions.length ? tracer.opaque(node, env) : constant(node.quasis[0]!.value.cooked);
    case "Identifier":
      return readVariable(node.name, node, env, tracer);
    case "ThisExpression":
      return thisAt(node, env, tracer);
    case "TaggedTemplateExpression": {
      const site = tracer.siteAt(node, env.module);
      return site ? { kind: "site", site, env } : tracer.opaque(node, env);
    }
    case "CallExpression":
    case "OptionalCallExpression":
      return evaluateCall(node, env, tracer);
    case "ImportExpression":
      return (
        (node.source.type === "StringLiteral" && tracer.namespace(node.source.value, env.module)) ||
        tracer.opaque(node, env)
      );
    case "NewExpression": {
      const made = soleLeaf(inner(node.callee));
      return made?.kind === "class"
        ? { ...made, instance: true }
        : tracer.opaque(node, env, untracedIn(node.arguments.map(inner), node.callee, env, tracer));
    }
    case "MemberExpression":
    case "OptionalMemberExpression": {
      const name = propertyName(node);
      return name === undefined
        ? readComputed(inner(node.object), inner(node.property), node, env, tracer)
        : readMember(inner(node.object), name, node, env, tracer);
    }
    case "ObjectExpression":
    case "TSEnumDeclaration":
      return { kind: "object", node, env };
    case "ClassDeclaration":
    case "ClassExpression":
      return { kind: "class", node, env, instance: false };
    case "ArrayExpression":
      return evaluateItems(node.elements, env, tracer);
    case "ConditionalExpression":
      return choose(inner(node.test), inner(node.consequent), inner(node.alternate));
    case "LogicalExpression":
      return logical(node.operator, inner(node.left), inner(node.right));
    case "UnaryExpression":
      if (node.operator === "!") return choose(inner(node.argument), FALSE, TRUE);
      return node.operator === "void"
        ? constant(undefined)
        : derived(node.operator, [inner(node.argument)], node, env, tracer);
    case "BinaryExpression":
      return binary(node.operator, inner(node.left), inner(node.right), node, env, tracer);
    case "SequenceExpression":
      return inner(node.expressions.at(-1)!);
    case "AssignmentExpression":
      return node.operator === "="
        ? inner(node.right)
        : tracer.opaque(node, env, untracedIn([inner(node.right)], node, env, tracer));
    case "AwaitExpression":
    case "SpreadElement":
      return inner(node.argument);
    default:
      return tracer.opaque(node, env);
  }
}

export function logical(operator: "&&" | "||" | "??", left: Held, right: Held): Held {
  if (operator === "??")
    return split(
      left,
      "nullish",
      () => right,
      (leaf) => (leaf.kind === "missing" ? NEVER : leaf),
    );
  if (operator === "||")
    return split(
      left,
      "truthy",
      (leaf) => leaf,
      () => right,
    );
  return split(
    left,
    "truthy",
    () => right,
    (leaf) => (leaf.kind === "constant" && !leaf.variable ? { ...leaf, value: leaf.value && false } : FALSY),
  );
}

export function binary(operator: string, left: Held, right: Held, node: t.Node, env: Env, tracer: Tracer): Held {
  if (/^[=!]==?$/.test(operator)) {
    const [yes, no] = operator.startsWith("=") ? [TRUE, FALSE] : [FALSE, TRUE];
    const [subject, known] = constantOf(right) ? [left, constantOf(right)] : [right, constantOf(left)];
    if (known && known.value == null && operator.length === 2) return choose(subject, yes, no, "nullish");
    if (known && (operator.length === 3 || (typeof known.value === "string" && known.value)))
      return choose(subject, yes, no, { equals: known.value });
    return choose(
      derived(`=${operator.slice(1)}`, [left, right], node, env, tracer, operator.startsWith("!")),
      yes,
      no,
    );
  }
  // `list.length > 0` asks what `list.length` does.
  const length = soleLeaf(left);
  if (
    operator === ">" &&
    constantOf(right)?.value === 0 &&
    length?.kind === "opaque" &&
    /\.(length|size)$/.test(length.subject)
  )
    return choose(length, TRUE, FALSE);
  return derived(operator, [left, right], node, env, tracer);
}

/** The result of an operator, which is the same wherever its operands are. */
export function derived(
  operator: string,
  operands: readonly Held[],
  node: t.Node,
  env: Env,
  tracer: Tracer,
  negated = false,
): Held {
  const own = tracer.opaque(node, env);
  const subjects = operands.map(subjectOf);
  const label = negated ? `!(${own.label})` : own.label;
  return subjects.includes(undefined)
    ? { ...own, label }
    : { ...own, label, subject: `(${operator} ${subjects.join()})` };
}

/** A name for a value that is the same wherever the value is. */
export function subjectOf(held: Held): string | undefined {
  switch (held.kind) {
    case "opaque":
      return held.subject;
    case "constant":
      return held.variable?.subject ?? JSON.stringify(held.value) ?? "undefined";
    case "falsy":
    case "missing":
      return held.kind;
    case "branch": {
      const arms = held.size > 8 ? [undefined] : [subjectOf(held.yes), subjectOf(held.no)];
      const test = typeof held.test === "boolean" ? held.test : [held.test.subject, held.test.is];
      return arms.includes(undefined) ? undefined : `(${JSON.stringify(test)} ? ${arms.join(" : ")})`;
    }
    default:
      return undefined;
  }
}

/** The items of an array literal, or a call's arguments. */
export function evaluateItems(nodes: readonly (t.Node | null)[], env: Env, tracer: Tracer): ArrayHeld {
  const parts = nodes.map((node): ArrayHeld => {
    const held = node ? evaluate(node, env, tracer) : constant(undefined);
    return node?.type === "SpreadElement" ? asArray(held) : { kind: "array", items: [held], exact: true };
  });
  return concatenate(parts);
}

export function concatenate(parts: readonly ArrayHeld[]): ArrayHeld {
  return {
    kind: "array",
    items: parts.flatMap((part) => part.items),
    exact: parts.every((part) => part.exact),
    repeats: parts.some((part) => part.repeats),
  };
}

const ABSENT: Held = { kind: "constant", value: undefined, nothing: true };

/** Sees anything as an array. Where it is one of several, each item is there only when its array is. */
export function asArray(held: Held): ArrayHeld {
  const sole = soleLeaf(held);
  if (sole?.kind === "array") return sole;
  const leaves = leavesOf(held, true);
  const items = leaves.flatMap((leaf) => {
    const own =
      leaf.kind === "array" ? leaf.items : leaf.kind === "opaque" ? [{ ...leaf, subject: `${leaf.subject}[]` }] : [];
    return own.map((item) => whereHeld(held, leaf, item));
  });
  return {
    kind: "array",
    items,
    exact: false,
    repeats: leaves.some((leaf) => leaf.kind === "opaque" || (leaf.kind === "array" && leaf.repeats)),
  };
}

function whereHeld(held: Held, wanted: Held, item: Held): Held {
  return mapLeaves(held, (leaf) => (leaf === wanted ? item : ABSENT));
}

export function maybe(item: Held): Held {
  return anyOf([item, ABSENT]);
}

export function onlyIf(condition: Held, item: Held): Held {
  return choose(condition, item, ABSENT);
}

/** Any one item of an array. */
export function itemOf(held: Held): Held {
  return anyOf(asArray(held).items.map((item) => mapLeaves(item, (leaf) => (leaf === ABSENT ? NEVER : leaf))));
}

/** Applies `map` to each item that is there. */
export function mapItems(array: ArrayHeld, map: (item: Held) => Held): Held[] {
  return array.items.map((item) =>
    leavesOf(item).includes(ABSENT) ? mapLeaves(item, (leaf) => (leaf === ABSENT ? leaf : map(leaf))) : map(item),
  );
}
