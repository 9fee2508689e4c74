import type { ParseArgsConfig } from "node:util";
import type { Options } from "../config/options.ts";

export type Flags = Readonly<Record<string, string | boolean | undefined>>;

/** One subcommand of `typed-sql`. */
export interface Command {
  /** What follows the usage line of `--help`. */
  readonly help: string;
  /** Besides --root, --config and --help. */
  readonly flags: NonNullable<ParseArgsConfig["options"]>;
  /** Gives the exit code. A DiagnosticError is printed for it. */
  run(flags: Flags, options: Options & { readonly root: string }): Promise<number>;
}
