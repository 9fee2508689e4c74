import { realpathSync } from "node:fs";
import { loadConfig } from "../config/load.ts";
import type { Config, DatabaseSettings, DialectName, Options } from "../config/options.ts";
import { refuse } from "../diagnostics/diagnostic.ts";
import { ALL_DIALECTS } from "../dialects/index.ts";
import { normalize, relativePath } from "../files/paths.ts";
import type { Host } from "../project/project.ts";
import { databaseUrl, originOf } from "../schema/env.ts";
import { dialectOfFile, dialectOfName, FILE_ENGINES } from "../schema/file-kind.ts";
import { databaseFiles } from "../schema/find.ts";
import { type Location, parseLocation, SERVER_SCHEMES } from "../schema/location.ts";
import { statOf } from "../sql-files/folder.ts";
import { onlyOne, surveyProject } from "../sql-files/survey.ts";
import type { Flags } from "./command.ts";

/** The database that a command works on. */
export interface LiveDatabase {
  readonly dialect: DialectName;
  /** A URL, which is never printed, or the path of a file that may not exist yet. */
  readonly address: string;
  readonly label: string;
}

export const LIVE_FLAGS = { database: { type: "string" }, mode: { type: "string" } } as const;

export const LIVE_HELP = `  --database <url>   A URL or a database file (default: DATABASE_URL, the one in the config, or the one in the project)
  --mode <mode>      Which .env.[mode] files to read (default: development)`;

/** The settings of the project's main database. */
export async function commandSettings(
  flags: Flags,
  options: Options & { root: string },
  host: Host,
): Promise<DatabaseSettings & Config> {
  const { config, base } = await loadConfig(normalize(realpathSync(options.root)), options);
  return {
    ...config,
    base,
    mode: (flags.mode as string | undefined) ?? host.mode ?? "development",
    envDir: host.envDir,
  };
}

export function configuredLocations({ schema = [], base }: DatabaseSettings): Location[] {
  return [schema].flat().map((text) => parseLocation(text, base));
}

function locate(flags: Flags, settings: DatabaseSettings): [Location, origin: string] {
  const { base, dialect } = settings;
  if (typeof flags.database === "string") {
    // An unset variable in a script must not select some other database.
    if (!flags.database.trim())
      refuse({ code: "config", message: "--database is empty", hint: "give a URL or a file" });
    return [parseLocation(flags.database, process.cwd()), "--database"];
  }
  const url = databaseUrl(settings);
  if (url?.caveat) console.error(`using ${originOf(url)}`);
  if (url) return [parseLocation(url.value, base), "DATABASE_URL"];
  const configured = configuredLocations(settings).find(
    (location) => location.kind === "server" || (location.kind === "path" && dialectOfFile(location.path)),
  );
  if (configured) return [configured, "the config"];
  const path = onlyOne(
    databaseFiles(surveyProject(base), dialect),
    "database file",
    base,
    "choose one with --database",
  );
  if (path) return [{ kind: "path", path }, "the project's folders"];
  return refuse({
    code: "config",
    message: "no database was found",
    hint: "set DATABASE_URL, or give a URL or a file with --database",
  });
}

/** A server that can be migrated, though no schema can be read from it. */
function remoteServer(location: Location): Location | undefined {
  const url = location.kind === "other" ? location.url : undefined;
  const scheme = url?.split(":")[0]!.toLowerCase() ?? "";
  const dialect = ALL_DIALECTS.find(({ migrations }) => migrations.remoteSchemes?.includes(scheme))?.name;
  if (!url || !dialect) return undefined;
  // A password that was not escaped could pass for the host.
  const host = url.includes("@") ? undefined : /\/\/([\w.-]+(?::\d+)?)(?:[/?]|$)/.exec(url)?.[1];
  return { kind: "server", dialect, url, label: host ? `the database on ${host}` : "the database server" };
}

export function findLiveDatabase(flags: Flags, settings: DatabaseSettings, isToMigrate = false): LiveDatabase {
  const [found, origin] = locate(flags, settings);
  const location = (isToMigrate && remoteServer(found)) || found;
  if (location.kind === "other")
    refuse({
      code: "config",
      message: `${origin} is ${location.what}, which this command cannot open`,
      hint: `give a database file, or a ${SERVER_SCHEMES} URL`,
    });
  const isServer = location.kind === "server";
  const address = isServer ? location.url : location.path;
  const name = isServer ? location.label : relativePath(settings.base, address) || ".";
  const stored = isServer ? location.dialect : dialectOfFile(address)?.name;
  if (!stored && statOf(address)?.size)
    refuse({ code: "config", message: `${name} is not a ${FILE_ENGINES} database`, hint: `check ${origin}` });
  const dialect = stored ?? location.dialect ?? dialectOfName(address).name;
  if (settings.dialect && settings.dialect !== dialect)
    refuse({
      code: "config",
      message: `"dialect" is ${settings.dialect}, but ${name} is ${dialect}`,
      hint: `check ${origin}`,
    });
  return { dialect, address, label: `${name} (${dialect}), from ${origin}` };
}
