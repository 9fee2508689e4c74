import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { refuse } from "../diagnostics/diagnostic.ts";
import { formatDiagnostics } from "../diagnostics/format.ts";
import { migrationTargetOf } from "../dialects/migration-target.ts";
import { normalize } from "../files/paths.ts";
import { findMigrationsFolder, readMigrations } from "../migrate/migration.ts";
import type { MigrateOptions, MigrateResult, Spelling } from "../migrate/options.ts";
import { asDiagnosticError, notifier, runMigrations } from "../migrate/run.ts";

export type { MigrateOptions, MigrateResult };

const asProperty: Spelling = (option, value) => `{ ${option}: ${JSON.stringify(value ?? true)} }`;

const ACCEPTS: Readonly<Record<keyof MigrateOptions, (value: unknown) => boolean>> = {
  folder: (value) => typeof value === "string" || value instanceof URL,
  dryRun: (value) => typeof value === "boolean",
  baseline: (value) => typeof value === "string",
  outOfOrder: (value) => typeof value === "boolean",
  unfinished: (value) => value === "retry" || value === "done",
  log: (value) => typeof value === "function",
};

/** A misspelt `dryRun` must not apply anything. */
function checkOptions(options: MigrateOptions): void {
  const hint = `the options are an object with any of ${Object.keys(ACCEPTS).join(", ")}`;
  if (typeof options !== "object" || !options || options instanceof URL)
    refuse({ code: "migration", message: "migrate takes a client and options", hint });
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(ACCEPTS, name)) refuse({ code: "migration", message: `there is no option "${name}"`, hint });
    if (value !== undefined && !ACCEPTS[name as keyof MigrateOptions](value))
      refuse({
        code: "migration",
        message: `the option "${name}" has a value that it cannot take`,
        hint: "see its type, MigrateOptions",
      });
  }
}

/**
 * Applies the migrations that a database does not have yet. It reads the SQL files when it runs, so deploy them.
 * If it fails, it rejects with an error whose `code` is "migration".
 *
 * `database` is a driver's client or pool, or what `connect` returns, and is left open. For PGlite or a single `pg`
 * client, pass the client itself, before anything else uses it.
 *
 * @example
 * await migrate(db, { folder: new URL("../migrations", import.meta.url) });
 */
export async function migrate(database: object, options: MigrateOptions = {}): Promise<MigrateResult> {
  const base = normalize(process.cwd());
  try {
    checkOptions(options);
    const { folder = findMigrationsFolder(base, '"folder"'), log } = options;
    const path = normalize(resolve(String(folder).startsWith("file:") ? fileURLToPath(folder) : String(folder)));
    const { migrations, remarks } = readMigrations(path, base);
    for (const remark of remarks) log?.(remark);
    const target = await migrationTargetOf(database, { migrations, notify: notifier(log) });
    try {
      return await runMigrations(target, migrations, options, asProperty);
    } finally {
      await target.release();
    }
  } catch (error) {
    const { diagnostics, cause } = asDiagnosticError(error);
    throw Object.assign(new Error(formatDiagnostics(diagnostics, base), cause ? { cause } : {}), { code: "migration" });
  }
}
