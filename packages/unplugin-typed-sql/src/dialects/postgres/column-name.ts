import type { Node } from "libpg-query";
import { all, as, dispatch, type Handlers, names } from "./syntax.ts";

/** A name that is `weak` gives way to that of a cast around it. */
interface Figured {
  readonly name: string | undefined;
  readonly weak?: boolean;
}

const called = (name: string) => (): Figured => ({ name });

function strong(node: Node | undefined): Figured | undefined {
  const figured = figure(node);
  return figured?.weak ? undefined : figured;
}

const NAMERS: Handlers<undefined, Figured | undefined> = {
  ColumnRef: ({ fields }) => ({ name: names(fields).at(-1) }),
  A_Indirection: ({ arg, indirection }) =>
    names(indirection).length ? { name: names(indirection).at(-1) } : figure(arg),
  FuncCall: ({ funcname }) => ({ name: names(funcname).at(-1) }),
  A_Expr: ({ kind }) => (kind === "AEXPR_NULLIF" ? { name: "nullif" } : undefined),
  TypeCast: ({ arg, typeName }) => strong(arg) ?? { name: names(typeName!.names).at(-1), weak: true },
  CollateClause: ({ arg }) => figure(arg),
  CaseExpr: ({ defresult }) => strong(defresult) ?? { name: "case", weak: true },
  SubLink({ subLinkType, subselect }) {
    if (subLinkType === "EXISTS_SUBLINK" || subLinkType === "ARRAY_SUBLINK")
      return { name: subLinkType.replace("_SUBLINK", "").toLowerCase() };
    if (subLinkType !== "EXPR_SUBLINK") return undefined;
    let select = as(subselect, "SelectStmt")!;
    while (select.larg) select = select.larg;
    const [first] = all(select.targetList, "ResTarget");
    return { name: first ? (first.name ?? impliedName(first.val!)) : "column1" };
  },
  MinMaxExpr: ({ op }) => ({ name: op === "IS_GREATEST" ? "greatest" : "least" }),
  SQLValueFunction: ({ op }) => ({ name: valueFunctionName(op!) }),
  JsonFuncExpr: ({ op }) => ({ name: op!.replace("_OP", "").toLowerCase() }),
  XmlExpr: ({ op }) => (op === "IS_DOCUMENT" ? undefined : { name: op!.replace("IS_", "").toLowerCase() }),
  XmlSerialize: called("xmlserialize"),
  GroupingFunc: called("grouping"),
  MergeSupportFunc: called("merge_action"),
  A_ArrayExpr: called("array"),
  RowExpr: called("row"),
  CoalesceExpr: called("coalesce"),
  JsonParseExpr: called("json"),
  JsonScalarExpr: called("json_scalar"),
  JsonSerializeExpr: called("json_serialize"),
  JsonObjectConstructor: called("json_object"),
  JsonArrayConstructor: called("json_array"),
  JsonArrayQueryConstructor: called("json_array"),
  JsonObjectAgg: called("json_objectagg"),
  JsonArrayAgg: called("json_arrayagg"),
};

function figure(node: Node | undefined): Figured | undefined {
  return node && dispatch(NAMERS, node, undefined);
}

export function valueFunctionName(op: string): string {
  return op.replace(/^SVFOP_|_N$/g, "").toLowerCase();
}

/** The name that PostgreSQL gives a result column with no alias, unless that is "?column?". */
export function impliedName(node: Node): string | undefined {
  return figure(node)?.name;
}
