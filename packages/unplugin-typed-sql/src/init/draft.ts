import { isUtf8 } from "node:buffer";
import { lstatSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { refuse } from "../diagnostics/diagnostic.ts";
import { readText } from "../files/read-text.ts";
import { writeAtomically } from "../files/write-file.ts";

export interface Change {
  readonly name: string;
  /** Unset for a new file. */
  readonly before: string | undefined;
  readonly after: string;
}

/** A project's files as they will be. Nothing reaches the disk until `write`. Names are relative to the root. */
export class Draft {
  readonly root: string;
  /** What the user has to do by hand. */
  readonly steps: string[] = [];
  private readonly changed = new Map<string, Change>();

  constructor(root: string) {
    this.root = root;
  }

  get changes(): Change[] {
    return [...this.changed.values()];
  }

  pathOf(name: string): string {
    return posix.join(this.root, name);
  }

  /** A link that leads nowhere counts, as it must not be replaced. */
  has(name: string): boolean {
    try {
      return this.changed.has(name) || !!lstatSync(this.pathOf(name));
    } catch {
      return false;
    }
  }

  read(name: string): string | undefined {
    return this.changed.get(name)?.after ?? readText(this.pathOf(name));
  }

  /** Leaves a file that exists as it is, and says whether there was none. */
  create(name: string, text: string): boolean {
    if (this.has(name)) return false;
    this.changed.set(name, { name, before: undefined, after: text });
    return true;
  }

  /** `add` gives the new text, or nothing where it cannot be sure of it. Says whether the file was edited. */
  edit(name: string, add: (text: string) => string | undefined): boolean {
    const [text, earlier] = [this.read(name), this.changed.get(name)];
    // Text in another encoding would not be written back as it was.
    if (text === undefined || (!earlier && !isUtf8(readFileSync(this.pathOf(name))))) return false;
    const mark = text.startsWith("\uFEFF") ? "\uFEFF" : "";
    const after = add(text.slice(mark.length));
    if (after === undefined) return false;
    this.changed.set(name, { name, before: earlier ? earlier.before : text, after: mark + after });
    return true;
  }

  write(): void {
    const moved = this.changes.find(({ name, before }) => readText(this.pathOf(name)) !== before);
    if (moved)
      refuse({
        code: "config",
        message: `${moved.name} has changed since it was read, so nothing was written`,
        hint: "run typed-sql init again",
      });
    for (const { name, after } of this.changes) writeAtomically(this.pathOf(name), after);
  }
}
