// Reading libpg-query's tree, in which each node is wrapped in an object whose one key is its kind.
import type { Node, TypeName } from "libpg-query";
import type { SqlType } from "../../model/sql-type.ts";
import { arrayOf, builtInType } from "./types.ts";

export type Kind = Node extends infer Each ? (Each extends unknown ? keyof Each : never) : never;
export type NodeOf<K extends Kind> = Extract<Node, Record<K, unknown>>[K];
export type Handlers<Extra, Result> = { readonly [K in Kind]?: (node: NodeOf<K>, extra: Extra) => Result };

export function as<K extends Kind>(node: Node | undefined, kind: K): NodeOf<K> | undefined {
  return (node as Partial<Record<K, NodeOf<K>>> | undefined)?.[kind];
}

/** The nodes of one kind in a list. */
export function all<K extends Kind>(nodes: readonly Node[] | undefined, kind: K): NodeOf<K>[] {
  return (nodes ?? []).map((node) => as(node, kind)).filter((node) => node !== undefined);
}

/** Calls the handler for a node's kind, if there is one. */
export function dispatch<Extra, Result>(
  handlers: Handlers<Extra, Result>,
  node: Node,
  extra: Extra,
): Result | undefined {
  const [kind, inner] = Object.entries(node)[0] ?? [];
  const handler = handlers[kind as Kind] as ((node: unknown, extra: Extra) => Result) | undefined;
  return handler?.(inner, extra);
}

export function names(nodes: readonly Node[] | undefined): string[] {
  return all(nodes, "String").map(({ sval = "" }) => sval);
}

export function itemsOf(node: Node | undefined): Node[] {
  return as(node, "List")?.items ?? [];
}

/** The key of a function, an operator or a type. What is built in has no schema in its key. */
export function qualifiedName(nodes: readonly Node[] | undefined): string {
  return names(nodes)
    .slice(-2)
    .join(".")
    .replace(/^pg_catalog\./, "");
}

export function typeOf({ names: parts, arrayBounds = [] }: TypeName): SqlType {
  const name = qualifiedName(parts);
  return arrayBounds.reduce<SqlType>((type) => arrayOf(type), builtInType(name) ?? { kind: "unknown", named: name });
}
