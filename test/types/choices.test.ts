import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bookProject, REPO } from "../support/project.ts";
import { compile, complaints } from "../support/queries.ts";
import { openSqlite, thrownBy } from "../support/sqlite.ts";

const SCHEMA = `
  CREATE TABLE account (id INTEGER PRIMARY KEY, cents INTEGER NOT NULL, active INTEGER NOT NULL, prefs TEXT NOT NULL,
    made_at TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP, iso TEXT, seconds INTEGER, millis INTEGER);
  CREATE TABLE entry (id INTEGER PRIMARY KEY, account_id INTEGER NOT NULL REFERENCES account, seen_at DATETIME);
  CREATE TABLE remark (account_id INTEGER REFERENCES entry (account_id));
  CREATE VIEW owners AS SELECT account_id AS owner FROM entry;`;
const files = {
  "schema.sql": SCHEMA,
  "src/types.ts": 'export type AccountId = number & { brand: "account" }; export interface Prefs { tags: string[] }',
};
const columns = {
  "account.id": "./src/types#AccountId",
  "account.cents": "bigint",
  "account.active": "boolean",
  "account.prefs": { as: "json", type: "./src/types#Prefs" },
  "*.*_at": "date",
  "account.iso": "date-iso",
  "account.seconds": "date-seconds",
  "account.millis": "date-milliseconds",
};

test("choices follow a column everywhere, and convert both ways", async () => {
  const m = await compile(
    `
    import type { AccountId, Prefs } from "./types";
    import type { AccountInsert, AccountRow, RemarkRow } from "./typed-sql";
    type Account = { id: AccountId; cents: bigint; active: boolean; prefs: Prefs; made_at: Date; iso: Date | null; seconds: Date | null; millis: Date | null };
    export const add = (row: AccountInsert) => sql("add")´INSERT INTO account #{sql.values(row)} RETURNING *´;
    export const nested = sql("nested")´SELECT json_group_array(json_object('id', id, 'cents', cents, 'active', active, 'prefs', prefs, 'made_at', made_at, 'iso', iso, 'seconds', seconds, 'millis', millis)) FROM account´;
    export const followed = (id: AccountId, ids: AccountId[]) => sql("followed")´WITH c AS (SELECT owner AS o FROM owners) SELECT max(o) AS top FROM c WHERE o > #{id} AND o IN #{ids}´;
    export const found = (when: Date, cents: bigint[]) => sql("found")´SELECT sum(cents) AS total, cents + 1 AS more, id + 1 AS next FROM account WHERE made_at = #{when} AND seconds IN #{[when]} AND cents IN #{cents} GROUP BY id´;
    export const mixed = sql("mixed")´SELECT coalesce(iso, 'never') AS a, coalesce(seconds, millis) AS b, json(prefs) AS c FROM account´;
    type Checks = [
      Expect<Equal<Row<"add">, Account>>, Expect<Equal<AccountRow, Account>>, Expect<Equal<Row<"nested">[keyof Row<"nested">], Account[]>>,
      Expect<Equal<Row<"followed">, { top: AccountId | null }>>, Expect<Equal<Params<"followed">, [AccountId, readonly AccountId[]]>>,
      Expect<Equal<RemarkRow, { account_id: AccountId | null }>>, Expect<Equal<Row<"found">, { total: bigint; more: bigint; next: number }>>,
      Expect<Equal<Row<"mixed">, { a: string; b: number | null; c: Prefs }>>,
    ];`,
    files,
    { columns },
  );
  const db = openSqlite(SCHEMA);
  const when = new Date("2030-01-02T03:04:05Z");
  const precise = new Date("2030-01-02T03:04:05.678Z");
  const row = {
    id: 1,
    cents: 2n ** 62n + 1n,
    active: true,
    prefs: { tags: ["n1"] },
    made_at: when,
    iso: precise,
    seconds: when,
    millis: precise,
  };
  expect(db.one(m.add(row))).toEqual(row);
  expect(db.client.prepare("SELECT made_at, iso, seconds, millis FROM account").raw().get()).toEqual([
    "2030-01-02 03:04:05",
    "2030-01-02T03:04:05.678Z",
    1893553445,
    1893553445678,
  ]);
  expect(db.value(m.nested)).toEqual([row]);
  expect(db.all(m.found(when, [row.cents, 1n]))).toEqual([{ total: row.cents, more: row.cents + 1n, next: 2 }]);
  expect(db.all(m.found(when, [row.cents - 1n]))).toEqual([]);
  expect(thrownBy(() => db.run(m.add({ ...row, id: 2, iso: new Date(NaN) }))).code).toBe("invalid-value");
  db.exec("UPDATE account SET made_at = 'soon'");
  expect(thrownBy(() => db.all(m.nested)).code).toBe("invalid-result");
});

test.each([
  [{ "account.cnets": "bigint" }, 'did you mean "account.cents"'],
  [{ "*.nothing": "date" }, "matches no column"],
  [{ "account.prefs": "bigint" }, "cannot be read as bigint"],
  [{ "account.id": "./src/missing#Id" }, "does not exist"],
  [{ "account.id": "./src/types#Missing" }, "exports no type"],
  [{ "account.id": "bignit" }, 'did you mean "bigint"'],
])("the choice %j is refused", async (choice, message) => {
  expect(await complaints("sql´SELECT 1´;", files, { columns: choice })).toContain(message);
});

test("a query can override a column's type or nullability, and the runtime holds it to that", async () => {
  const { q } = await compile(
    `
    import type { Prefs } from "./types";
    export const q = (id: number) => sql("q")´
      -- typed-sql-column top: not null
      /* typed-sql-column "a b": bigint | null */ /* typed-sql-column prefs: json ./types#Prefs */
      SELECT max(title) AS top, count(*) AS "a b", '{"tags":[]}' AS prefs FROM book WHERE id = #{id}´;
    type R = Expect<Equal<Row<"q">, { top: string; "a b": bigint | null; prefs: Prefs }>>;`,
    { "src/types.ts": files["src/types.ts"] },
  );
  expect(openSqlite().one(q(1))).toEqual({ top: "Roots", "a b": 1n, prefs: { tags: [] } });
  expect(thrownBy(() => openSqlite().one(q(9)))).toMatchObject({ code: "invalid-result", query: "q" });
  expect(await complaints("sql´SELECT title /* typed-sql-column titel: null */ FROM book´;")).toContain(
    'did you mean "title"',
  );
});

test("declared functions, collations, extensions and attached databases", async () => {
  const options = {
    functions: {
      slug: { args: ["string"], returns: "string", nullable: "if-argument-is" },
      regexp: { returns: "boolean" },
      joined: { returns: "json", nullable: false, aggregate: true },
    },
    collations: ["natural_sort"],
    extensions: [join(REPO, "node_modules/better-sqlite3/build/Release/test_extension.node")].filter((path) =>
      existsSync(path),
    ),
    attach: { archive: "archive/tables.sql" },
  };
  const main = `
    export const q = (text: string) => sql("q")´SELECT slug(name) AS a, slug(o.note) AS b, joined(name) OVER () AS c, o.id FROM person, archive.old o
      WHERE slug(#{text}) REGEXP name ORDER BY name COLLATE natural_sort´;
    type R = Expect<Equal<Row<"q">, { a: string; b: string | null; c: JsonValue; id: number }>>;`;
  const own = {
    "schema.sql":
      'CREATE TABLE person (name TEXT NOT NULL COLLATE "natural_sort"); CREATE INDEX s ON person (slug(name));',
    "archive/tables.sql": "CREATE TABLE old (id INTEGER PRIMARY KEY, note TEXT); CREATE INDEX n ON old (note);",
  };
  expect((await compile(main, own, options)).q("x").text).toContain("COLLATE natural_sort");
  expect(await complaints("sql´SELECT slug(1, 2)´;", {}, { functions: options.functions })).toContain(
    "wrong number of arguments",
  );
  expect(await complaints("sql´SELECT 1´;", {}, { extensions: ["missing"] })).toContain("did not load");
  // The driver's own test extension is only there where it was compiled from source.
  for (const extension of options.extensions)
    expect(await complaints("sql´SELECT testExtensionFunction(1) AS v´;", {}, { extensions: [extension] })).toContain(
      "warning unknown-type",
    );
});

test("declared types of every kind", async () => {
  const project = bookProject(
    `
    import type * as T from "./typed-sql";
    type Checks = [
      Expect<Equal<T.KindsRow, { a: number; b: string; c: number; d: number; e: unknown; f: string; g: number | string; h: Uint8Array; i: JsonValue; j: string }>>,
      Expect<Equal<[T.ARow, T.BRow, T.CRow, T.DRow], [{ id: number | null }, { id: number | null }, { x: string; y: number }, { id: number; v: unknown }]>>,
      Expect<Equal<T.EnumsRow, { a: 1 | 2; b: "x" | "y" | null; c: string | null; d: string | null; e: boolean | null; f: "p"; g: string | null }>>,
      Expect<Equal<T.MadeRow, { n: number; twice: number; maybe: number | null; label: "a" | "b" }>>,
      Expect<Equal<T.MadeInsert, { n: number }>>, Expect<Equal<T.MadeUpdate, { n?: number | undefined }>>,
      Expect<Equal<T.BoxRow, { id: number; x0: number; x1: number; label: unknown }>>,
    ];`,
    {
      "schema.sql": `
        CREATE TABLE kinds (a UNSIGNED BIG INT NOT NULL, b CLOB NOT NULL, c DOUBLE PRECISION NOT NULL, d NUMERIC NOT NULL, e, f DATE NOT NULL, g WHATEVER NOT NULL, h VARBINARY(4) NOT NULL, i JSON, j UUID NOT NULL);
        CREATE TABLE a (id INT PRIMARY KEY); CREATE TABLE b (id INTEGER PRIMARY KEY DESC);
        CREATE TABLE c (x TEXT, y INTEGER, PRIMARY KEY (x, y)) WITHOUT ROWID; CREATE TABLE d (id INTEGER, v ANY, PRIMARY KEY (id DESC)) STRICT;
        CREATE TABLE enums (a INT NOT NULL CHECK (a IN (1, 2)), b TEXT, c TEXT COLLATE NOCASE CHECK (c IN ('x')), d TEXT CHECK (d IN ('x', NULL)),
          e BOOLEAN CHECK (e IN (0, 1)), f TEXT CHECK (f IS NOT NULL AND f = 'p'), g TEXT CHECK (g IN ('x') OR a = 1), CHECK ("B" IS NULL OR b = 'x' OR b = 'y'));
        CREATE TABLE made (n INT NOT NULL, twice INT AS (n * 2), maybe INT GENERATED ALWAYS AS (nullif(twice, 0)) STORED, label AS (iif(n, 'a', 'b')));
        CREATE VIRTUAL TABLE box USING rtree(id, x0, x1, +label);`,
    },
  );
  const { text, dts } = await project.generate();
  expect(text).toBe("");
  expect(await project.typecheck(), dts).toBe("");
});
