import { createHash } from "node:crypto";
import { DIALECT_NAMES, type DialectName } from "../config/options.ts";

const HEADING = /^-- Written by typed-sql pull \(format 1, (\w+), ([\da-f]{16})\)\..*\n/;

function digest(body: string): string {
  return createHash("sha256").update(body.replace(/\s+/g, " ").trim()).digest("hex").slice(0, 16);
}

export function pulledText(dialect: DialectName, schema: string): string {
  return `-- Written by typed-sql pull (format 1, ${dialect}, ${digest(schema)}). Pull again rather than edit it.\n\n${schema}`;
}

/** What the heading says, if `pull` wrote this text. */
export function readPulled(text: string): { dialect: DialectName; isEdited: boolean } | undefined {
  const [heading = "", name, written] = HEADING.exec(text) ?? [];
  const dialect = DIALECT_NAMES.find((each) => each === name);
  return dialect && { dialect, isEdited: digest(text.slice(heading.length)) !== written };
}
