import { randomUUID } from "node:crypto";
import { realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A file that a bundler watches, by which a plugin can ask for a rebuild. */
export class SignalFile {
  readonly path: string = join(realpathSync(tmpdir()), `typed-sql-${randomUUID()}`);
  private count = 0;

  touch(): void {
    if (!this.count) process.once("exit", this.remove);
    writeFileSync(this.path, String(++this.count));
  }

  readonly remove = (): void => {
    process.off("exit", this.remove);
    rmSync(this.path, { force: true });
  };
}
