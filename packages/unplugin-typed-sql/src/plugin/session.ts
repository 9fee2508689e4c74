import type { Options } from "../config/options.ts";
import { type Diagnostic, diagnosticsOf, isError } from "../diagnostics/diagnostic.ts";
import { formatDiagnostics } from "../diagnostics/format.ts";
import type { Output } from "../emit/rewrite.ts";
import { normalize } from "../project/paths.ts";
import { type Host, Project } from "../project/project.ts";

export const PLUGIN_NAME = "typed-sql";

/** An error that a bundler prints as it is: the user's mistake needs no stack trace of ours. */
export class BuildError extends Error {
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[], root: string) {
    super(formatDiagnostics(diagnostics, root));
    this.stack = this.message;
    // Bundlers print an error's own properties, and these hold whole source files.
    this.diagnostics = diagnostics;
    Object.defineProperty(this, "diagnostics", { enumerable: false });
  }
}

/** A project as a build uses it. */
export class Session {
  readonly project: Project;

  constructor(options: Options, host: Host) {
    this.project = new Project(options, { log: (message) => console.log(`[${PLUGIN_NAME}] ${message}`), ...host });
  }

  /** Checks the whole project and writes its types. Gives all that is wrong with it. */
  async start(): Promise<{ errors: Diagnostic[]; warnings: Diagnostic[] }> {
    await this.project.update();
    await this.project.writeDeclarations();
    const { diagnostics } = this.project;
    return { errors: diagnostics.filter(isError), warnings: diagnostics.filter((each) => !isError(each)) };
  }

  async transform(code: string, id: string): Promise<Output | undefined> {
    try {
      return await this.project.transform(normalize(id.replace(/\?.*/, "")), code);
    } catch (error) {
      throw new BuildError(diagnosticsOf(error), this.project.root);
    }
  }
}
