import type { DatabaseSettings } from "../config/options.ts";
import { applyChoices } from "../dialects/chosen-catalog.ts";
import type { Dialect } from "../dialects/dialect.ts";
import { TypeChoices } from "../dialects/type-choices.ts";
import { Schema } from "../infer/schema.ts";
import { camelCase } from "../model/casing.ts";
import type { Engine, Verdict } from "../model/engine.ts";
import { type Analysis, analyze, type StatementInput } from "./analyze.ts";
import { withConventions } from "./conventions.ts";

interface Entry {
  readonly analysis: Analysis;
  /** What the engine was asked for it. */
  readonly texts: readonly string[];
}

export const NO_CHOICES = { columns: undefined, types: undefined, casing: undefined } as const;

/** An open engine with its schema, and what it has said so far. */
export class Database {
  readonly dialect: Dialect;
  readonly settings: DatabaseSettings;
  readonly schema: Schema;
  private readonly engine: Engine;
  private readonly entries = new Map<string, Entry>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(dialect: Dialect, engine: Engine, settings: DatabaseSettings) {
    this.dialect = dialect;
    this.engine = engine;
    this.settings = settings;
    const byType = new TypeChoices(engine.catalog, settings, dialect);
    this.schema = new Schema(applyChoices(engine.catalog, settings, dialect, byType), dialect.rules, {
      keyOf: settings.casing ? camelCase : (name) => name,
      retype: (type) => byType.retype(type),
    });
  }

  /** The same engine, with types and names as the database has them. Only this one need be closed. */
  withoutChoices(): Database {
    return new Database(this.dialect, this.engine, { ...this.settings, ...NO_CHOICES });
  }

  /** Files are compiled side by side, and an engine takes one statement at a time. */
  private async describe(text: string): Promise<Verdict> {
    const verdict = this.queue.then(() => this.engine.describe(text));
    await (this.queue = verdict.catch(() => {}));
    // Waiting for those that have asked since keeps the files in step. See `compileModules`.
    await this.queue;
    return verdict;
  }

  /** Adds to `used` the key under which the result is kept. */
  async analyze(input: StatementInput, used: Set<string>): Promise<Analysis> {
    const traits = input.params
      .map(({ list, group, twin, isAsserted, takesNull }) => [+list, group, twin, isAsserted, takesNull].join(" "))
      .join();
    const key = `${traits}|${input.untrusted.map(({ start, end }) => `${start}-${end}`).join()}|${input.text}`;
    used.add(key);
    let entry = this.entries.get(key);
    if (!entry) {
      const texts: string[] = [];
      const describe = (text: string): Promise<Verdict> => {
        texts.push(text);
        return this.describe(text);
      };
      const analysis = await analyze(input, { dialect: this.dialect, schema: this.schema, describe });
      this.entries.set(key, (entry = { analysis: withConventions(analysis, this.schema.conventions), texts }));
    }
    return entry.analysis;
  }

  /** Forgets the statements that the project no longer has. */
  async settle(used: () => Iterable<ReadonlySet<string>>): Promise<void> {
    let live = 0;
    for (const keys of used()) live += keys.size;
    // Collecting the keys costs as much as a small edit does, so it waits until there is enough to free.
    if (!this.engine.settle && this.entries.size <= live + 200) return;
    const keep = new Set<string>();
    for (const keys of used()) for (const key of keys) keep.add(key);
    for (const key of this.entries.keys()) if (!keep.has(key)) this.entries.delete(key);
    await this.engine.settle?.(new Set([...this.entries.values()].flatMap((entry) => entry.texts)));
  }

  async close(): Promise<void> {
    await this.engine.close();
  }
}
