// Takes a database's files out of one instance of PGlite, and puts them into another.
import type { PGlite, PGliteOptions } from "@electric-sql/pglite";
import type { Image } from "./images.ts";

type Module = typeof import("@electric-sql/pglite");
type Contents = Pick<Image, "folders" | "files">;

/** Where initdb puts the database `postgres`, in the releases that we tune. */
const NEW_DATABASE = { root: "/pglite/data", oid: 5 };

/** What a session on the database `oid` needs of the data folder `root`. Gives nothing if that is more than `limit` bytes. */
export function readFolder(db: PGlite, { root, oid }: typeof NEW_DATABASE, limit = Infinity): Contents | undefined {
  // The other databases are templates, which nothing opens.
  const isNeeded = (folder: string, name: string): boolean =>
    folder === `${root}/base` ? name === String(oid) : !/^(\.\.?|postmaster\.pid|pg_internal\.init)$/.test(name);
  const { FS } = db.Module;
  const folders = [root];
  const paths: string[] = [];
  let size = 0;
  for (const folder of folders) {
    for (const name of FS.readdir(folder).filter((each: string) => isNeeded(folder, each))) {
      const stats = FS.stat(`${folder}/${name}`);
      (FS.isDir(stats.mode) ? folders : paths).push(`${folder}/${name}`);
      size += stats.size;
    }
  }
  return size > limit ? undefined : { folders, files: paths.map((path) => [path, FS.readFile(path)]) };
}

/** It uses the files' bytes in place, which `loadDataDir` would copy often. */
function writeFolder(db: PGlite, { folders, files }: Contents): void {
  const { FS } = db.Module;
  for (const folder of folders) FS.mkdirTree(folder);
  for (const [path, bytes] of files) FS.writeFile(path, bytes, { canOwn: true } as object);
}

/** Starts PGlite on an image's files. */
export function createFrom({ PGlite, MemoryFS }: Module, options: PGliteOptions, image: Contents): Promise<PGlite> {
  const fs = new (class extends MemoryFS {
    override async initialSyncFs(): Promise<void> {
      writeFolder(this.pg!, image);
    }
  })();
  return PGlite.create({ ...options, fs });
}

/** Has the instance that ran initdb move its files straight into `db`. */
function handOverDirectly(maker: PGlite, db: PGlite): void {
  const archive = maker.dumpDataDir.bind(maker);
  maker.dumpDataDir = (compression) => {
    writeFolder(db, readFolder(maker, NEW_DATABASE)!);
    // PGlite may take an empty archive for a damaged one, so only the large folders are taken out of it.
    for (const name of ["base", "pg_wal"]) maker.Module.FS.rename(`${NEW_DATABASE.root}/${name}`, `/${name}`);
    return archive(compression);
  };
}

/**
 * Starts PGlite on a new database. PGlite runs initdb in a second instance, and passes the result to the first as a tar
 * archive, which takes a fifth of its start. It has no option to avoid that, but it makes the second instance by
 * calling `PGlite.create` with a copy of our options.
 */
export async function createEmpty({ PGlite }: Module, options: PGliteOptions): Promise<PGlite> {
  const isOurs = Symbol("typed-sql");
  // oxlint-disable-next-line typescript/unbound-method
  const original = PGlite.create;
  const replacement = async function (this: unknown, ...args: [(PGliteOptions & { [isOurs]?: true })?]) {
    const made = (await Reflect.apply(original, this, args)) as PGlite;
    if (args[0]?.[isOurs]) handOverDirectly(made, db);
    return made;
  } as typeof original;

  const db = new PGlite({ ...options, [isOurs]: true } as PGliteOptions);
  PGlite.create = replacement;
  try {
    await db.waitReady;
    return db;
  } finally {
    // Another start may have replaced it since. Ours then stays beneath that one, and only passes calls on.
    if (PGlite.create === replacement) PGlite.create = original;
  }
}
