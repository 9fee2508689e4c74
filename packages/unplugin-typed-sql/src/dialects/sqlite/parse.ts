import type { ParseDiagnostic, Stmt, withOptions } from "sqlite3-parser";
import { onDemand } from "../../files/own-package.ts";
import type { Statement } from "../../model/tree.ts";
import { lowerLimits, lowerStatement } from "./lower-statement.ts";

const sqliteParser = onDemand<typeof import("sqlite3-parser")>("sqlite3-parser");
let parser: ReturnType<typeof withOptions> | undefined;

export function parseSyntax(text: string): Stmt | ParseDiagnostic {
  parser ??= sqliteParser().withOptions({ digitSeparator: "_" });
  const result = parser.parseStmt(text);
  return result.status === "ok" ? result.root : result.errors[0]!;
}

export function parse(text: string): Statement | undefined {
  const node = parseSyntax(text);
  if ("type" in node) return lowerStatement(node);

  // The parser's grammar lacks the optional ORDER BY and LIMIT of UPDATE and DELETE, so they are read apart.
  const cut = node.span.offset;
  const head = /^(order|limit)\b/i.test(text.slice(cut)) && cut > 9 ? parseSyntax(text.slice(0, cut)) : undefined;
  if (!head || !("type" in head) || (head.type !== "UpdateStmt" && head.type !== "DeleteStmt")) return undefined;
  const tail = parseSyntax("SELECT 1".padEnd(cut) + text.slice(cut));
  return "type" in tail && tail.type === "SelectStmt"
    ? { ...lowerStatement(head), ...lowerLimits(tail.body) }
    : undefined;
}
