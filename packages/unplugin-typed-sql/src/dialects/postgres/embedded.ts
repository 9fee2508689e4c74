import type { Extensions } from "@electric-sql/pglite";
import { copiesOf, importOptional } from "../optional-package.ts";
import { fittingPackages, keyOf, PACKAGED, versionOf } from "./packages.ts";
import { importPglite, keepImage, PGLITE, type Started, startPglite } from "./pglite.ts";
import type { Prepared, Session } from "./session.ts";

export function embeddedVersion(base: string): string {
  return [PGLITE, ...Object.values(PACKAGED).map(([specifier]) => specifier)]
    .map((name) => versionOf(name, base))
    .join();
}

/** Those of the named extensions that exist for PGlite. */
async function loadExtensions(names: readonly string[], base: string): Promise<Extensions> {
  const extensions: Extensions = {};
  for (const name of names) {
    const key = keyOf(name);
    const [specifier, exported] = Object.hasOwn(PACKAGED, key) ? PACKAGED[key]! : [`${PGLITE}/contrib/${key}`, key];
    if (!Object.hasOwn(PACKAGED, key) && !copiesOf(specifier, base).length) continue;
    const install = Object.hasOwn(PACKAGED, key) ? `${fittingPackages(names, base).join(" ")} --save-exact` : PGLITE;
    extensions[key] = (await importOptional<Extensions>(specifier, base, `The extension "${name}"`, install))[
      exported
    ]!;
  }
  return extensions;
}

export interface EmbeddedSession extends Session {
  run(text: string): Promise<void>;
  inTransaction(): boolean;
  readonly restored: Started["restored"];
  /** Puts the database in the cache, with a note that comes back when it is restored. */
  keep(key: string, note: unknown): Promise<void>;
}

/** A database in memory, which cannot reach the machine's files. It is empty, unless the cache has one of `keys`. */
export async function startEmbedded(
  extensions: readonly string[],
  base: string,
  keys: readonly string[] = [],
): Promise<EmbeddedSession> {
  // That PGlite is missing is said before anything about its extensions.
  await importPglite(base);
  const { module, db, restored } = await startPglite(await loadExtensions(extensions, base), base, keys);
  const { serialize } = module.protocol;
  let status = "I";

  async function send(...parts: Uint8Array[]): Promise<Record<string, unknown>[]> {
    const { messages } = await db.execProtocol(Buffer.concat(parts), { throwOnError: false, syncToFs: false });
    const replies = messages as unknown as Record<string, unknown>[];
    status = (replies.findLast(({ name }) => name === "readyForQuery")?.status as string | undefined) ?? status;
    const error = replies.find((reply) => reply instanceof Error);
    if (error) throw error;
    return replies;
  }

  async function runTogether<T>(statements: readonly string[]): Promise<T> {
    const row = (await send(serialize.query(statements.join("\n;")))).findLast(({ name }) => name === "dataRow");
    return JSON.parse((row?.fields as string[] | undefined)?.[0] ?? "null") as T;
  }

  return {
    run: async (text) => void (await send(serialize.query(text))),
    inTransaction: () => status !== "I",
    restored,
    keep: (key, note) => keepImage(db, base, key, note),
    readJson: (text) => runTogether([text]),
    runTogether,
    async prepare({ text, types, plan }) {
      const replies = await send(
        serialize.parse({ text, types: [...types] }),
        serialize.describe({ type: "S" }),
        ...(plan === undefined ? [] : [serialize.bind({ values: Array.from({ length: plan }, () => null) })]),
        serialize.sync(),
      );
      const reply = (kind: string): Record<string, unknown> | undefined => replies.find(({ name }) => name === kind);
      return {
        params: reply("parameterDescription")!.dataTypeIDs,
        columns: reply("rowDescription")?.fields ?? [],
      } as Prepared;
    },
    close: () => db.close(),
  };
}
