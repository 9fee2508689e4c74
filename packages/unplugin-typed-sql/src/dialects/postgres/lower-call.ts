import type { FuncCall, JsonAggConstructor, JsonOutput, JsonValueExpr, Node, WindowDef } from "libpg-query";
import { call } from "../../model/expressions.ts";
import { TEXT } from "../../model/sql-type.ts";
import type { Call, Expr, Window } from "../../model/tree.ts";
import { lowerAll, lowerExpr, lowerOptional, opaque, type Place } from "./lower-expression.ts";
import { lowerQuery } from "./lower-query.ts";
import type { Spans } from "./spans.ts";
import { all, as, type Handlers, qualifiedName, typeOf } from "./syntax.ts";
import { BOOLEAN, JSON_TYPE } from "./types.ts";

/** Bits of `frameOptions`, from PostgreSQL's parsenodes.h. */
const FRAME = {
  stated: 0x1,
  endsBefore: 0x1000,
  startsAfter: 0x2000,
  excludesCurrentRow: 0x8000,
  excludesGroup: 0x10000,
};

export function sortKeys(nodes: readonly Node[] | undefined, spans: Spans): Expr[] {
  return lowerAll(
    all(nodes, "SortBy").map(({ node }) => node),
    spans,
  );
}

export function lowerWindow(window: WindowDef, spans: Spans, base = window.refname): Window {
  const { partitionClause, orderClause, startOffset, endOffset, frameOptions = 0 } = window;
  const mayBeEmpty = FRAME.endsBefore | FRAME.startsAfter | FRAME.excludesCurrentRow | FRAME.excludesGroup;
  return {
    base,
    keys: [...lowerAll(partitionClause, spans), ...sortKeys(orderClause, spans)],
    bounds: lowerAll([startOffset, endOffset], spans),
    frame: frameOptions & FRAME.stated ? (frameOptions & mayBeEmpty ? "may-be-empty" : "holds-current-row") : undefined,
  };
}

function aggregation(
  { agg_filter, agg_order, over }: JsonAggConstructor,
  spans: Spans,
): Pick<Call, "filter" | "orderBy" | "over"> {
  return {
    filter: lowerOptional(agg_filter, spans),
    orderBy: agg_order && sortKeys(agg_order, spans),
    over: over && lowerWindow(over, spans, over.name ?? over.refname),
  };
}

function lowerFunction(node: FuncCall, { at, spans }: Place): Expr {
  const { orderBy, ...rest } = aggregation(node, spans);
  const args = lowerAll(node.args, spans);
  const base = { kind: "call", at, name: qualifiedName(node.funcname), distinct: node.agg_distinct, ...rest } as const;
  // What WITHIN GROUP sorts is what the aggregate reads.
  const lowered: Call = node.agg_within_group ? { ...base, args: [...args, ...orderBy!] } : { ...base, args, orderBy };
  // No rule knows how many arguments VARIADIC stands for.
  return node.func_variadic ? { kind: "opaque", at, operands: [lowered] } : lowered;
}

function jsonValue({ raw_expr, format }: JsonValueExpr, spans: Spans): Expr {
  const operand = lowerExpr(raw_expr!, spans);
  return format?.format_type === "JS_FORMAT_JSON"
    ? { kind: "cast", at: operand.at, operand, type: JSON_TYPE }
    : operand;
}

/** The standard's constructors are the older functions under other names. */
function returning(built: Expr, output: JsonOutput | undefined): Expr {
  return output ? { kind: "cast", at: built.at, operand: built, type: typeOf(output.typeName!) } : built;
}

export const CALLS: Handlers<Place, Expr> = {
  FuncCall: lowerFunction,
  JsonObjectConstructor({ exprs, absent_on_null, output }, { at, spans }) {
    const args = all(exprs, "JsonKeyValue").flatMap(({ key, value }) => [
      lowerExpr(key!, spans),
      jsonValue(value!, spans),
    ]);
    return returning(call(absent_on_null ? "json_object(absent)" : "json_build_object", args, at), output);
  },
  JsonArrayConstructor({ exprs, absent_on_null, output }, { at, spans }) {
    const args = all(exprs, "JsonValueExpr").map((value) => jsonValue(value, spans));
    return returning(call(absent_on_null ? "json_array(absent)" : "json_build_array", args, at), output);
  },
  JsonArrayQueryConstructor({ query }, { at, spans }) {
    const rows: Expr = { kind: "exists", at, query: lowerQuery(as(query, "SelectStmt")!, spans) };
    return { kind: "opaque", at, operands: [rows] };
  },
  JsonArrayAgg({ constructor, arg, absent_on_null }, { at, spans }) {
    const name = absent_on_null ? "json_agg_strict" : "json_agg";
    const args = [jsonValue(arg!, spans)];
    return returning({ kind: "call", at, name, args, ...aggregation(constructor!, spans) }, constructor!.output);
  },
  JsonObjectAgg({ constructor, arg, absent_on_null }, { at, spans }) {
    const name = absent_on_null ? "json_object_agg_strict" : "json_object_agg";
    const args = [lowerExpr(arg!.key!, spans), jsonValue(arg!.value!, spans)];
    return returning({ kind: "call", at, name, args, ...aggregation(constructor!, spans) }, constructor!.output);
  },
  JsonIsPredicate: ({ expr }, { at, spans }) => call("is_json(value)", [lowerExpr(expr!, spans)], at),
  JsonFuncExpr(node, place) {
    const plain = node.op === "JSON_EXISTS_OP" ? BOOLEAN : node.op === "JSON_VALUE_OP" ? TEXT : undefined;
    return opaque(node, place, node.output ? undefined : plain);
  },
};
