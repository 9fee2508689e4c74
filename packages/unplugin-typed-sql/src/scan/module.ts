import type * as babel from "@babel/parser";
import type * as t from "@babel/types";
import { type Location, refuse, type SourceText } from "../diagnostics/diagnostic.ts";
import { onDemand } from "../files/own-package.ts";
import { scriptOf } from "./script-blocks.ts";
import { ancestorsOf, forEachChild, isCall, isMember, namesIn, propertyName, unwrap } from "./syntax.ts";
import { recordUse, type Use } from "./uses.ts";

export const RUNTIME_PACKAGE = "typed-sql-runtime";

export const HELPERS = ["match", "id", "and", "or", "join", "values", "set", "rows", "raw"] as const;

const RESIZING_METHODS = new Set<string | undefined>(["push", "unshift", "splice", "pop", "shift"]);

export type HelperName = (typeof HELPERS)[number];

export type SiteNode = t.TaggedTemplateExpression | t.CallExpression;

/** A change to a variable or to what it holds. */
export interface Write {
  /** The identifier, or `this`, at the root of what is changed. */
  readonly target: t.Node;
  readonly node: t.Node;
  readonly kind: "assign" | "member" | "push" | "reorder";
}

/** A parsed source file, with the nodes that matter to the compiler. */
export interface SourceModule extends SourceText {
  readonly program: t.Program;
  /** Where hoisted code goes. */
  readonly top: number;
  /** Tagged templates and calls that may turn out to be ours, in source order. */
  readonly candidates: readonly SiteNode[];
  /** The places at which a query could be dropped or awaited. */
  readonly effects: readonly (t.ExpressionStatement | t.AwaitExpression)[];
  /** By the root's name. */
  readonly writes: ReadonlyMap<string, readonly Write[]>;
  readonly uses: ReadonlyMap<string, readonly Use[]>;
}

const modules = new WeakMap<t.Node, SourceModule>();

/** The module that a node is written in. */
export function moduleOf(node: t.Node): SourceModule {
  return modules.get(ancestorsOf(node).at(-1) ?? node)!;
}

export function locate(module: SourceText, node: t.Node): Location {
  return { file: module, start: node.start!, end: node.end! };
}

export function sourceOf(module: SourceText, node: t.Node): string {
  return module.text.slice(node.start!, node.end!);
}

const babelParser = onDemand<typeof babel>("@babel/parser");

function parseProgram(file: SourceText, code: string, language: string): t.Program {
  const { parse } = babelParser();
  const base: babel.ParserPlugin[] =
    language === "ts" ? ["typescript"] : language === "tsx" ? ["typescript", "jsx"] : ["jsx"];
  const shared: babel.ParserPlugin[] = [
    ...base,
    "decoratorAutoAccessors",
    "explicitResourceManagement",
    "deferredImportEvaluation",
    "sourcePhaseImports",
  ];
  let failure: unknown;
  for (const decorators of ["decorators-legacy", "decorators"] as const) {
    try {
      // Errors that leave a usable tree are the bundler's to report.
      return parse(code, {
        sourceType: "module",
        errorRecovery: true,
        attachComment: false,
        allowReturnOutsideFunction: true,
        plugins: [...shared, decorators],
      }).program;
    } catch (error) {
      failure ??= error;
    }
  }
  const { message, pos = 0 } = failure as { message: string; pos?: number };
  return refuse({
    code: "source-syntax",
    message: message.replace(/\.? \(\d+:\d+\)$/, ""),
    at: { file, start: pos, end: pos + 1 },
    hint: "the queries in this file cannot be read until it parses",
  });
}

function rootOf(node: t.Node): t.Node {
  const inner = unwrap(node);
  return isMember(inner) ? rootOf(inner.object) : inner;
}

export function readModule(file: SourceText): SourceModule {
  const script = scriptOf(file.path, file.text);
  const program = parseProgram(file, script.code, script.language);
  const candidates: SiteNode[] = [];
  const effects: SourceModule["effects"][number][] = [];
  const writes = new Map<string, Write[]>();
  const uses = new Map<string, Use[]>();
  const helperNames = new Set<string>(HELPERS);
  const calls: t.CallExpression[] = [];

  function record(target: t.Node, node: t.Node, kind: Write["kind"]): void {
    const name = target.type === "Identifier" ? target.name : target.type === "ThisExpression" ? "this" : undefined;
    if (name === undefined) return;
    if (!writes.has(name)) writes.set(name, []);
    writes.get(name)!.push({ target, node, kind });
  }

  function recordAssigned(left: t.Node, node: t.Node): void {
    if (isMember(unwrap(left))) record(rootOf(left), node, "member");
    else for (const id of namesIn(unwrap(left))) record(id, node, "assign");
  }

  function visit(node: t.Node, parent?: t.Node): void {
    (node as t.Node & { parent?: t.Node }).parent = parent;
    // Positions are kept as offsets; line objects would double a large project's memory.
    node.loc = null;
    recordUse(node, uses);
    if (node.type === "TaggedTemplateExpression") candidates.push(node);
    else if (node.type === "ExpressionStatement" || node.type === "AwaitExpression") effects.push(node);
    else if (node.type === "AssignmentExpression") recordAssigned(node.left, node);
    else if (node.type === "UpdateExpression" || (node.type === "UnaryExpression" && node.operator === "delete"))
      recordAssigned(node.argument, node);
    else if (node.type === "ForInStatement" || node.type === "ForOfStatement") recordAssigned(node.left, node);
    else if (node.type === "CallExpression") calls.push(node);
    else if (
      node.type === "VariableDeclarator" &&
      node.init &&
      (node.id.type === "ObjectPattern" || isMember(node.init))
    ) {
      // `const { and: all } = sql` and `const all = sql.and` give a helper another name.
      for (const id of namesIn(node.id)) helperNames.add(id.name);
    }
    if (isCall(node) && isMember(node.callee)) {
      const method = propertyName(node.callee);
      const object = unwrap(node.callee.object);
      if (RESIZING_METHODS.has(method)) record(rootOf(object), node, isMember(object) ? "member" : "push");
      // Tracing follows the result of these, so they only count as a write where that is dropped.
      if ((method === "reverse" || method === "sort") && parent?.type === "ExpressionStatement")
        record(object, node, "reorder");
      if (method === "assign" && object.type === "Identifier" && object.name === "Object" && node.arguments[0])
        record(rootOf(node.arguments[0]), node, "member");
    }
    forEachChild(node, visit);
  }
  visit(program);

  for (const call of calls) {
    const callee = unwrap(call.callee);
    if (
      callee.type === "Identifier"
        ? helperNames.has(callee.name)
        : isMember(callee) && (HELPERS as readonly unknown[]).includes(propertyName(callee))
    )
      candidates.push(call);
  }
  // The first statement comes after any hashbang, directives and pragma comments, which must stay first.
  const [first] = program.body;
  const top = script.top ?? (first ? Math.min(first.start!, firstDecorator(first)) : 0);
  const module: SourceModule = {
    path: file.path,
    text: file.text,
    program,
    top,
    candidates: candidates.toSorted((a, b) => a.start! - b.start!),
    effects,
    writes,
    uses,
  };
  modules.set(program, module);
  return module;
}

/** A class's decorators may stand before its `export`. */
function firstDecorator(statement: t.Statement): number {
  const declaration = "declaration" in statement ? statement.declaration : statement;
  return (declaration?.type === "ClassDeclaration" ? declaration.decorators?.[0]?.start : undefined) ?? Infinity;
}
