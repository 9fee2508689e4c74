import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { hasTools, TOOLS } from "../conformance/runtimes/launch.ts";
import { bookProject } from "../support/project.ts";

const COMMON = `
  const titles = sql("titles")´SELECT title FROM book´;
  export const rows = db.all(titles);
  export const result = db.run(titles);
  export type Checks = [
    Expect<Equal<typeof rows, Given<{ title: string }[]>>>,
    Expect<Equal<Awaited<typeof result>["lastInsertRowid"], number>>,
    Expect<Equal<typeof db.client, typeof client>>,
  ];
  // @ts-expect-error
  connect({});`;

const SYNC = `
  type Given<T> = T;
  export const general: import("typed-sql-runtime").Database = db;
  db.transaction((tx) => tx.run(titles), { mode: "exclusive" });
  // @ts-expect-error
  db.transaction(async () => {});`;

const CASES = [
  {
    entry: "better-sqlite3",
    code: `import Database from "better-sqlite3"; const client = new Database(); ${SYNC}`,
  },
  {
    entry: "node-sqlite",
    types: "@types/node/index.d.ts",
    code: `import { DatabaseSync } from "node:sqlite"; const client = new DatabaseSync(""); ${SYNC}`,
  },
  {
    entry: "bun-sqlite",
    types: "bun-types/index.d.ts",
    code: `import { Database } from "bun:sqlite"; const client = new Database(); ${SYNC}`,
  },
  {
    entry: "sqlite-wasm",
    code: `import init from "wasm"; const { oo1 } = await init(); const client = new oo1.DB(); connect(new oo1.OpfsDb("a")); ${SYNC}`,
  },
  {
    entry: "libsql",
    code: `
      import { createClient } from "@libsql/client";
      const client = createClient({ url: "" });
      type Given<T> = Promise<T>;
      db.transaction(async (tx) => tx.run(titles), { mode: "deferred" });
      // @ts-expect-error
      db.transaction(async () => {}, { mode: "exclusive" });`,
  },
  {
    entry: "d1",
    types: "@cloudflare/workers-types/index.d.ts",
    code: `
      declare const client: D1Database;
      type Given<T> = Promise<T>;
      connect(client.withSession()).client.getBookmark();
      export const batch: Promise<[{ title: string }[]]> = db.batch([titles]);
      // @ts-expect-error
      db.transaction;`,
  },
];

describe.runIf(hasTools())("each entry takes its driver's own types", () => {
  test.each(CASES)("$entry", async ({ entry, types, code }) => {
    const [imports, rest] = /^([^]*?const client\b.*?;)([^]*)$/.exec(code)!.slice(1);
    const project = bookProject(
      `import { connect } from "typed-sql-runtime/${entry}"; ${imports} const db = connect(client); ${COMMON} ${rest}`,
    );
    const config = JSON.parse(project.read("tsconfig.json")!);
    Object.assign(config.compilerOptions, {
      skipLibCheck: true,
      exactOptionalPropertyTypes: true,
      paths: { wasm: [join(TOOLS, "sqlite-wasm-newest/dist/index.d.mts")] },
    });
    project.write({ "tsconfig.json": JSON.stringify({ ...config, files: types && [join(TOOLS, types)] }) });
    expect((await project.generate()).text).toBe("");
    expect(await project.typecheck()).toBe("");
  });
});
