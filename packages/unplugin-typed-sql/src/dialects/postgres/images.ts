// Copies of an embedded database's files, kept in the cache folder so that the database need not be made again.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "../../files/write-file.ts";
import { cacheFolder } from "../../recording/cache.ts";

/** A file has this, a checksum of the rest, a line of JSON, and then the bytes of the database's files. */
const FORMAT = "typed-sql image 1\n";
const CHECKSUM_LENGTH = 64;
/** An empty database takes 9 MiB. This is enough to switch between branches, and for the packages of a workspace. */
const KEPT_BYTES = 256 * 2 ** 20;
/** A larger database is mostly rows, and would push out all the others. */
export const LARGEST_IMAGE: number = KEPT_BYTES / 2;

export interface Image {
  /** A digest of all that decided the database. */
  readonly key: string;
  readonly folders: readonly string[];
  readonly files: readonly (readonly [path: string, bytes: Uint8Array])[];
  /** JSON data that is kept with the database. */
  readonly note?: unknown;
}

interface Header extends Omit<Image, "files"> {
  readonly sizes: readonly (readonly [path: string, size: number])[];
}

function checksumOf(parts: readonly Uint8Array[]): string {
  return parts.reduce((hash, part) => hash.update(part), createHash("sha256")).digest("hex");
}

function nameOf(key: string): string {
  return `pglite-${key.slice(0, 32)}.image`;
}

function readImage(path: string, key: string): Image | undefined {
  const stored = readFileSync(path);
  const body = stored.subarray(FORMAT.length + CHECKSUM_LENGTH);
  if (stored.toString("latin1", 0, FORMAT.length + CHECKSUM_LENGTH) !== FORMAT + checksumOf([body])) return undefined;
  let offset = body.indexOf("\n") + 1;
  const { sizes, ...header } = JSON.parse(body.toString("utf8", 0, offset)) as Header;
  const files = sizes.map(([name, size]) => {
    offset += size;
    return [name, new Uint8Array(body.buffer, body.byteOffset + offset - size, size)] as const;
  });
  return header.key === key ? { ...header, files } : undefined;
}

/** The cache only saves time, so it may be missing, read-only or emptied by another process at any moment. */
function ifPossible<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** The stored images that have these keys, in their order. One that is damaged or of another version is passed over. */
export function* storedImages(base: string, keys: readonly string[]): Generator<Image> {
  const folder = cacheFolder(base);
  if (!folder) return;
  const names = new Set(ifPossible(() => readdirSync(folder)));
  for (const key of keys.filter((each) => names.has(nameOf(each)))) {
    const path = join(folder, nameOf(key));
    const image = ifPossible(() => readImage(path, key));
    if (!image) continue;
    ifPossible(() => utimesSync(path, new Date(), new Date()));
    yield image;
  }
}

/** Removes what was used longest ago. That includes the half-written file of a process that was killed. */
function prune(folder: string): void {
  const files = readdirSync(folder)
    .filter((name) => /^\.?pglite-/.test(name))
    .flatMap((name) => ifPossible(() => ({ name, stats: statSync(join(folder, name)) })) ?? []);
  let total = 0;
  for (const { name, stats } of files.toSorted((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)) {
    total += stats.size;
    if (total > KEPT_BYTES) ifPossible(() => rmSync(join(folder, name)));
  }
}

export function storeImage(base: string, { files, ...rest }: Image): void {
  const folder = cacheFolder(base);
  if (!folder) return;
  const header: Header = { ...rest, sizes: files.map(([path, bytes]) => [path, bytes.length]) };
  const body = [Buffer.from(`${JSON.stringify(header)}\n`), ...files.map(([, bytes]) => bytes)];
  const stored = [FORMAT + checksumOf(body), ...body];
  ifPossible(() => writeAtomically(join(folder, nameOf(rest.key)), stored));
  ifPossible(() => prune(folder));
}
