/** The options of `migrate`, which does not read `typed-sql.config.ts`. */
export interface MigrateOptions {
  /** The migrations folder. By default it is found from the working directory, as the plugin finds it. */
  readonly folder?: string | URL;
  /** Changes nothing, and gives the migrations that would be applied. */
  readonly dryRun?: boolean;
  /**
   * For a database that has tables and no history: the name or number of the last migration that it already has,
   * or "all" or "none". On any other database it does nothing.
   */
  readonly baseline?: string;
  /** Applies a new migration even though a later one has been applied. */
  readonly outOfOrder?: boolean;
  /** What to do with a migration that stopped outside a transaction: run it again, or record it as done. */
  readonly unfinished?: "retry" | "done";
  /** Gets a line for each thing that is done, and each warning or notice from the server. */
  readonly log?: (line: string) => void;
}

export interface MigrateResult {
  /** The names of the migrations that this call applied, in order, or with `dryRun` those that it would apply. */
  readonly applied: string[];
}

/** How the caller would give an option, for hints: as a flag or as a property. */
export type Spelling = (option: "baseline" | "outOfOrder" | "unfinished", value?: string) => string;
