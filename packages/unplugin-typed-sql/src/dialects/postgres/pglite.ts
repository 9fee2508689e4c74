// Starts PGlite with as little time and memory as it allows, and copies its files.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Extensions, PGlite, PGliteOptions } from "@electric-sql/pglite";
import { digest } from "../../recording/answers.ts";
import { cacheFolder } from "../../recording/cache.ts";
import { copiesOf, importOptional } from "../optional-package.ts";
import { skipOptimizing } from "../v8-flags.ts";
import { type Image, LARGEST_IMAGE, storedImages, storeImage } from "./images.ts";

type Module = typeof import("@electric-sql/pglite");

/** Node.js has it, and its types are only in the library for browsers. */
declare const WebAssembly: { compile(bytes: Uint8Array): Promise<PGliteOptions["pgliteWasmModule"]> };

export const PGLITE = "@electric-sql/pglite";

/** The releases whose start we know well enough to tune. Any other starts with its own defaults. */
const TUNED = /^0\.[56]\./;
/** None of these changes an answer. The database is small, and nothing has to survive a crash. */
const SETTINGS = ["shared_buffers=16MB", "full_page_writes=off", "wal_recycle=off"].flatMap((each) => ["-c", each]);
/** How the WebAssembly asks for a memory of at least 2,048 pages (128 MiB), and the same for 512 pages (32 MiB). */
const LARGE_MEMORY = Buffer.from("\x03env\x06memory\x02\x01\x80\x10", "latin1");
const SMALL_MEMORY = Buffer.from("\x03env\x06memory\x02\x01\x80\x04", "latin1");

const programs = new Map<string, Promise<PGliteOptions>>();

/** initdb copies the whole memory several times, so it starts small. It still grows as far as it is needed. */
async function withSmallMemory(path: string): Promise<PGliteOptions> {
  const bytes = readFileSync(path);
  const at = bytes.indexOf(LARGE_MEMORY);
  if (at < 0) return {};
  bytes.set(SMALL_MEMORY, at);
  return { pgliteWasmModule: await WebAssembly.compile(bytes), initialMemory: 32 * 2 ** 20 };
}

/** `target` is the copy of PGlite whose version is known. */
async function tuning(module: Module, target: string): Promise<PGliteOptions> {
  // Where that copy did not load, another took its place.
  if ((await import(target).catch(() => undefined)) !== module) return {};
  const entry = createRequire(import.meta.url).resolve(target.startsWith("file:") ? fileURLToPath(target) : target);
  const path = join(dirname(entry), "pglite.wasm");
  if (!programs.has(path))
    programs.set(
      path,
      withSmallMemory(path).catch(() => ({})),
    );
  return {
    ...(await programs.get(path)),
    startParams: [...module.PGlite.defaultStartParams, ...SETTINGS],
    initDbStartParams: ["--no-sync", "--wal-segsize=1", ...SETTINGS],
  };
}

/** A file system that starts with an image's files. It uses their bytes in place, which `loadDataDir` would copy often. */
function holding({ MemoryFS }: Module, { folders, files }: Image): PGliteOptions["fs"] {
  return new (class extends MemoryFS {
    override async initialSyncFs(): Promise<void> {
      const { FS } = this.pg!.Module;
      for (const folder of folders) FS.mkdirTree(folder);
      for (const [path, bytes] of files) FS.writeFile(path, bytes, { canOwn: true } as object);
    }
  })();
}

/** Writes the database as it is to the cache, unless it is too large. No transaction may be open. */
export async function keepImage(db: PGlite, base: string, key: string, note?: unknown): Promise<void> {
  if (!cacheFolder(base)) return;
  const [, place] = await db.exec(`CHECKPOINT; SELECT pg_catalog.current_setting('data_directory') AS root, oid
    FROM pg_catalog.pg_database WHERE datname = pg_catalog.current_database()`);
  const { root, oid } = place!.rows[0] as { root: string; oid: number };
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
  if (size > LARGEST_IMAGE) return;
  storeImage(base, { key, note, folders, files: paths.map((path) => [path, FS.readFile(path)]) });
}

export function importPglite(base: string): Promise<Module> {
  return importOptional(PGLITE, base, "Reading PostgreSQL schema files");
}

export interface Started {
  readonly module: Module;
  readonly db: PGlite;
  /** What it started from, unless it is empty. */
  readonly restored?: Pick<Image, "key" | "note">;
}

/** Starts from the first of `keys` that has an image in the cache, and otherwise with an empty database. */
export async function startPglite(extensions: Extensions, base: string, keys: readonly string[]): Promise<Started> {
  const module = await importPglite(base);
  const { target = PGLITE, version = "" } = copiesOf(PGLITE, base)[0] ?? {};
  await skipOptimizing();
  const options = { extensions, ...(TUNED.test(version) && (await tuning(module, target))) };
  // Making an empty database takes most of PGlite's start, so one is kept too.
  const empty = digest([version, SETTINGS]);
  const emptyWithLibraries = digest([empty, Object.keys(extensions).toSorted()]);
  for (const image of storedImages(base, [...keys, emptyWithLibraries, empty])) {
    const { key, note } = image;
    const db = await module.PGlite.create({ ...options, fs: holding(module, image) }).catch(() => undefined);
    if (db) return { module, db, restored: keys.includes(key) ? { key, note } : undefined };
  }
  const db = await module.PGlite.create(options);
  // An extension may have named its library in postgresql.conf, and the database then cannot start without it.
  const { rows } = await db.query("SELECT 1 WHERE current_setting('shared_preload_libraries') <> ''");
  await keepImage(db, base, rows.length ? emptyWithLibraries : empty);
  return { module, db };
}
