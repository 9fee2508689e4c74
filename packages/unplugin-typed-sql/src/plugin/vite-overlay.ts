import type { ErrorPayload } from "vite";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { formatDetail, formatDiagnostic, positionOf } from "../diagnostics/format.ts";
import { PLUGIN_NAME } from "./session.ts";

/** Errors as Vite's overlay lays them out: the first with a link to its place and its source, and the rest below. */
export function overlayError([first, ...rest]: readonly Diagnostic[], root: string): ErrorPayload["err"] {
  const { at } = first!;
  const text = formatDiagnostic(first!, root);
  const { line, column } = at ? positionOf(at) : { line: 0, column: 0 };
  // The overlay trims a frame, which would shift its first line against the marks below it.
  const detail = formatDetail(first!, root).replace(/^ {2}/gm, "");
  const more = rest.map((each) => formatDiagnostic(each, root)).join("\n\n");
  return {
    plugin: PLUGIN_NAME,
    message: at ? text.split("\n")[0]! : text,
    stack: more,
    ...(at && { id: at.file.path, loc: { file: at.file.path, line, column }, frame: `${detail}\n` }),
  };
}
