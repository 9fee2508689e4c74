import type { Node } from "libpg-query";
import type { Statement } from "../../model/tree.ts";
import { importOptional } from "../optional-package.ts";
import { lowerStatement } from "./lower-statement.ts";
import { Spans } from "./spans.ts";

type Parser = typeof import("libpg-query");

let parser: Parser | undefined;

/** `alsoNeeded` is named in the install command, so that one command is enough. */
export async function loadParser(base: string, alsoNeeded = ""): Promise<void> {
  parser = await importOptional<Parser>("libpg-query", base, "PostgreSQL", `libpg-query ${alsoNeeded}`.trim());
  await parser.loadModule();
}

function parseSyntax(text: string): Node | undefined {
  try {
    const statements = parser!.parseSync(text).stmts;
    return statements?.length === 1 ? statements[0]!.stmt : undefined;
  } catch {
    // The engine says what is wrong with it.
    return undefined;
  }
}

export function parse(text: string): Statement | undefined {
  const node = parseSyntax(text);
  return node && lowerStatement(node, new Spans(text, node));
}
