// Prints the schema of the database file that is its first argument. See database-file.ts for why it is a program.
import { constants, copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../../diagnostics/diagnostic.ts";
import { type Connection, loadDriver, openScratch } from "./connection.ts";
import { quoteText } from "./tokens.ts";

/** A process that writes to a DuckDB file shuts out all readers, so then a copy is read. */
async function attach(db: Connection, path: string, folder: string): Promise<void> {
  const open = (file: string): Promise<unknown> =>
    db.run(`ATTACH ${quoteText(file)} AS source (TYPE duckdb, READ_ONLY)`);
  try {
    await open(path);
  } catch (error) {
    if (!messageOf(error).includes("Could not set lock")) throw error;
    const copy = join(folder, "copy.duckdb");
    for (const suffix of ["", ".wal"])
      if (existsSync(path + suffix)) copyFileSync(path + suffix, copy + suffix, constants.COPYFILE_FICLONE);
    await open(copy);
  }
}

const [path, base] = process.argv.slice(2) as [string, string];
const folder = mkdtempSync(join(tmpdir(), "typed-sql-"));
try {
  const { db, close } = await openScratch(await loadDriver(base));
  try {
    await attach(db, path, folder);
    // EXPORT writes every row too, so it is given a copy that has none.
    await db.run("COPY FROM DATABASE source TO memory (SCHEMA); DETACH source");
    await db.run(`EXPORT DATABASE ${quoteText(join(folder, "export"))}`);
  } finally {
    close();
  }
  process.stdout.write(readFileSync(join(folder, "export", "schema.sql")));
} catch (error) {
  process.stderr.write(messageOf(error));
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
