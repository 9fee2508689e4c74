import { resolve } from "node:path";
import type { DatabaseSettings } from "../config/options.ts";
import { messageOf, refuse } from "../diagnostics/diagnostic.ts";
import { DIALECTS } from "../dialects/index.ts";
import { loadDialect } from "../dialects/load.ts";
import { normalize, relativePath } from "../files/paths.ts";
import { writeAtomically } from "../files/write-file.ts";
import { dialectOfFile } from "../schema/file-kind.ts";
import { pulledText, readPulled } from "../schema/pulled-file.ts";
import { statOf } from "../sql-files/folder.ts";
import { SQL_FILE } from "../sql-files/migration-files.ts";
import { migrationFolders, onlyOne, schemaFiles, surveyProject } from "../sql-files/survey.ts";
import { readTextFile } from "../sql-files/text-file.ts";
import type { Command } from "./command.ts";
import { commandSettings, configuredLocations, findLiveDatabase, LIVE_FLAGS, LIVE_HELP } from "./live-database.ts";

/** The file that a build would read. */
function defaultOutput(settings: DatabaseSettings): string {
  const { base } = settings;
  const configured = configuredLocations(settings).flatMap((location) =>
    location.kind === "path" && SQL_FILE.test(location.path) && !location.path.includes("*") ? location.path : [],
  );
  const candidates = configured.length ? configured : Object.values(schemaFiles(surveyProject(base))).flat();
  return onlyOne(candidates, "schema file", base, "choose one with --out") ?? `${base}/schema.sql`;
}

/** What the file holds now, if it may be replaced. */
function replaceableText(path: string, name: string, force: boolean): string | undefined {
  if (!statOf(path)) return undefined;
  if (dialectOfFile(path))
    refuse({ code: "config", message: `${name} is a database`, hint: "give --out the path of a .sql file" });
  const text = readTextFile(path);
  const pulled = readPulled(text);
  if (!force && text.trim() && (!pulled || pulled.isEdited))
    refuse({
      code: "config",
      message: `${name} ${pulled ? "has been edited since it was pulled" : "is not a file that this command wrote"}, so it is left as it is`,
      hint: "replace it with --force, or name another file with --out",
    });
  return text;
}

export const command: Command = {
  help: `Writes the schema of a live database to a SQL file, which builds then read in its place.
The database is only read. PostgreSQL needs pg_dump on the PATH.

Options:
${LIVE_HELP}
  --out <file>       Where to write (default: the project's schema file, or schema.sql)
  --force            Replace a file that this command did not write, or that has been edited`,
  flags: { ...LIVE_FLAGS, out: { type: "string" }, force: { type: "boolean" } },
  async run(flags, options, host) {
    const settings = await commandSettings(flags, options, host);
    const { base } = settings;
    const { dialect, address, label } = findLiveDatabase(flags, settings);
    if (DIALECTS[dialect].storage.kind === "file" && !statOf(address))
      refuse({ code: "config", message: `${label}, does not exist`, hint: "check the path" });
    const path = flags.out ? normalize(resolve(flags.out as string)) : defaultOutput(settings);
    const name = relativePath(base, path);
    const current = replaceableText(path, name, !!flags.force);

    const { pull } = await loadDialect(dialect);
    const text = pulledText(dialect, await pull(address, settings));
    try {
      if (text !== current) writeAtomically(path, text);
    } catch (error) {
      refuse({ code: "config", message: `${name} could not be written: ${messageOf(error)}`, hint: "check --out" });
    }
    console.log(`read ${label}\n${text === current ? `${name} is up to date` : `wrote ${name}`}`);
    if (current === undefined && !flags.out && !settings.schema && migrationFolders(surveyProject(base), base).length)
      console.log(`builds now read ${name} and not the migrations, so pull again after each one`);
    return 0;
  },
};
