import type { Statement } from "../../model/tree.ts";
import { importOptional } from "../optional-package.ts";
import { lowerStatement } from "./lower-statement.ts";
import { respell } from "./respell.ts";
import { Source } from "./source.ts";
import type * as ast from "./syntax.ts";
import { Unreadable, variantOf } from "./syntax.ts";

interface ParserPackage {
  init(): Promise<void>;
  parse(text: string, dialect: "mysql"): ast.Statement[];
}

const PARSER = "@guanmingchiu/sqlparser-ts";

let parser: ParserPackage | undefined;

/** Must have finished before `parse` is called. */
export async function loadParser(folder: string): Promise<void> {
  if (parser) return;
  const loaded = await importOptional<ParserPackage>(PARSER, folder, "MySQL", `${PARSER} mysql2`);
  await loaded.init();
  parser = loaded;
}

function parseSyntax(text: string): ast.Statement | undefined {
  try {
    const [first, ...rest] = parser!.parse(text, "mysql");
    if (!rest.length) return first;
    const [head, tail] = [variantOf(first!), variantOf(rest[0]!)];
    const list = tail.tag === "Query" && rest.length === 1 ? variantOf(tail.body.body) : undefined;
    if (head.tag !== "Delete" || list?.tag !== "Select" || !text.includes("; SELECT")) return undefined;
    return { Delete: { ...head.body, returning: list.body.projection } } as ast.Statement;
  } catch (error) {
    if ((error as Error).name === "ParserError") return undefined;
    throw error;
  }
}

export function parse(text: string): Statement | undefined {
  const tokens = respell(text);
  const node = tokens && parseSyntax(tokens.map((token) => token.spelling).join("\n"));
  try {
    return node && lowerStatement(node, new Source(tokens));
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}
