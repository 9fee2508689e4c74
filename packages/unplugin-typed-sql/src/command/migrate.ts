import { resolve } from "node:path";
import type { DatabaseSettings } from "../config/options.ts";
import { refuse } from "../diagnostics/diagnostic.ts";
import { loadDialect } from "../dialects/load.ts";
import { migrationTargetOf } from "../dialects/migration-target.ts";
import { normalize, relativePath } from "../files/paths.ts";
import type { DatabaseState } from "../migrate/history.ts";
import { findMigrationsFolder, type Migration, readMigrations } from "../migrate/migration.ts";
import type { MigrateOptions, Spelling } from "../migrate/options.ts";
import { planSteps, statusOf } from "../migrate/plan.ts";
import { asDiagnosticError, notifier, runMigrations, whenFree } from "../migrate/run.ts";
import type { OpenClient } from "../migrate/target.ts";
import { DATABASE_FILE, dialectOfFile } from "../schema/file-kind.ts";
import { expandPath } from "../schema/read.ts";
import { statOf } from "../sql-files/folder.ts";
import { versionOf } from "../sql-files/migration-files.ts";
import { homeOf, onlyOne } from "../sql-files/survey.ts";
import type { Command, Flags } from "./command.ts";
import { commandSettings, configuredLocations, findLiveDatabase, LIVE_FLAGS, LIVE_HELP } from "./live-database.ts";

const asFlag: Spelling = (option, value) =>
  option === "outOfOrder" ? "--out-of-order" : `--${option} ${/\s/.test(value!) ? `"${value}"` : value}`;

/** The migrations that a build reads: those of the folder or the glob in "schema", or else of the folder that is found. */
function chosenMigrations(
  flags: Flags,
  settings: DatabaseSettings,
): ReturnType<typeof readMigrations> & { folder: string } {
  const { base } = settings;
  const read = (folder: string, files?: string[]): ReturnType<typeof chosenMigrations> => ({
    folder,
    ...readMigrations(folder, base, files),
  });
  if (typeof flags.folder === "string") return read(normalize(resolve(flags.folder)));
  const paths = configuredLocations(settings).flatMap((location) =>
    location.kind === "path" && !DATABASE_FILE.test(location.path) && !dialectOfFile(location.path)
      ? location.path
      : [],
  );
  const choose = (folders: string[]): string | undefined =>
    onlyOne(folders, "migrations folder", base, "choose one with --folder");
  const named = choose(paths.filter((path) => statOf(path)?.isDirectory()));
  if (named) return read(named);

  // Files with no numbers, such as schema.sql, describe the result. The migrations that lead to it are elsewhere.
  const isSequence = paths.some((path) => path.includes("*") || versionOf(path) !== undefined);
  const files = isSequence ? [...new Set(paths.flatMap((path) => expandPath(path, base).files))] : [];
  const matched = choose([...new Set(files.map((file) => homeOf(file, base)))]);
  return matched ? read(matched, files) : read(findMigrationsFolder(base, "--folder"));
}

function optionsOf(flags: Flags): MigrateOptions {
  const { unfinished } = flags;
  if (unfinished !== undefined && unfinished !== "retry" && unfinished !== "done")
    refuse({ code: "config", message: '--unfinished takes "retry" or "done"', hint: "see typed-sql migrate --help" });
  return {
    dryRun: !!flags["dry-run"],
    baseline: flags.baseline as string | undefined,
    outOfOrder: !!flags["out-of-order"],
    unfinished,
    log: console.log,
  };
}

/** Lists every migration, and then throws if a run would be refused. */
function printStatus(migrations: readonly Migration[], state: DatabaseState, options: MigrateOptions): void {
  for (const status of statusOf(migrations, state.history ?? []))
    console.log(`${status.state.padEnd(12)} ${status.name}`);
  planSteps(migrations, state, options, asFlag);
}

export const command: Command = {
  help: `Applies the migrations that a database does not have yet, each in a transaction where the engine allows.
A SQLite or DuckDB file that does not exist is created.

Options:
${LIVE_HELP}
  --folder <folder>  The migrations (default: those in the config's schema, or the project's migrations folder)
  --status           List each migration with its state, and change nothing
  --dry-run          List what would be done, and change nothing
  --baseline <name>  For a database with tables and no history: the last migration that it has, "all" or "none"
  --out-of-order     Apply a new migration even though a later one has been applied
  --unfinished <retry|done>
                     Run again, or record as done, a migration that stopped outside a transaction`,
  flags: {
    ...LIVE_FLAGS,
    folder: { type: "string" },
    status: { type: "boolean" },
    "dry-run": { type: "boolean" },
    baseline: { type: "string" },
    "out-of-order": { type: "boolean" },
    unfinished: { type: "string" },
  },
  async run(flags, given, host) {
    const options = optionsOf(flags);
    const settings = await commandSettings(flags, given, host);
    const { folder, migrations, remarks } = chosenMigrations(flags, settings);
    const database = findLiveDatabase(flags, settings, true);
    console.log(`using ${relativePath(settings.base, folder) || "."} on ${database.label}`);
    for (const remark of remarks) console.log(remark);

    let open: OpenClient | undefined;
    try {
      const { openClient } = await loadDialect(database.dialect);
      open = await openClient!(database.address, settings, !!(flags.status || options.dryRun));
      const target = await migrationTargetOf(open.client, { migrations, notify: notifier(console.log) });
      if (flags.status) printStatus(migrations, await whenFree(target.read, console.log), options);
      else if (!(await runMigrations(target, migrations, options, asFlag)).applied.length)
        console.log("nothing to apply");
      return 0;
    } catch (error) {
      throw asDiagnosticError(error);
    } finally {
      await open?.close();
    }
  },
};
