import { describe, expect, test } from "vitest";
import { find, table, tablesOf } from "./support.ts";

const FIRST = table("t");
const SECOND = "ALTER TABLE t ADD a TEXT;\n";
const THIRD = "ALTER TABLE t RENAME a TO b;\n";
const DOWN = "DROP TABLE t;\n";

const inFolder = (folder: string, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
const marked = (up: string, down: string) =>
  inFolder(
    "db/migrations",
    Object.fromEntries(
      [FIRST, SECOND, THIRD].map((text, index) => [`${index}_x.sql`, `${up}\n${text}\n${down}\n${DOWN}`]),
    ),
  );

/** Each makes the same table, if and only if the right files are applied in the right order. */
const LAYOUTS = {
  "numbered files": inFolder("sql", { "1-c.sql": FIRST, "2-b.sql": SECOND, "10-a.sql": THIRD, "seed.sql": DOWN }),
  "names with spaces": inFolder("my db/Migrations", {
    "1 c.SQL": FIRST,
    "1.1 b.sql": SECOND,
    "2 drill_down.sql": THIRD,
  }),
  "numbers after a word": inFolder("migrations", { "step1.sql": FIRST, "step2.sql": SECOND, "step10.sql": THIRD }),
  "Drizzle's journal": inFolder("src/db/out", {
    "0000_a.sql":
      "CREATE TABLE t (id INTEGER PRIMARY KEY)\n--> statement-breakpoint\nCREATE INDEX i ON t (id);--> statement-breakpoint\n",
    "0001_z.sql": SECOND,
    "0001_b.sql": THIRD,
    "0002_dropped.sql": DOWN,
    "meta/_journal.json": JSON.stringify({ entries: [{ tag: "0000_a" }, { tag: "0001_z" }, { tag: "0001_b" }] }),
  }),
  "Drizzle's introspection": inFolder("drizzle", {
    "0000_a.sql": `-- Current sql file was generated after introspecting the database\n-- …\n/*\n${FIRST}--> statement-breakpoint\n${SECOND}\n*/`,
    "0001_b.sql": THIRD,
  }),
  "Drizzle's folders": inFolder("drizzle", {
    "20250101000000_c/migration.sql": FIRST,
    "20250101000000_c/snapshot.json": "{}",
    "20250102000000_b/migration.sql": SECOND + THIRD,
  }),
  Prisma: inFolder("prisma", {
    "migrations/0_init/migration.sql": FIRST,
    "migrations/20250102000000_b/migration.sql": SECOND + THIRD,
    "migrations/20250102000000_b/down.sql": DOWN,
    "sql/listUsers.sql": "SELECT 1",
  }),
  Wrangler: inFolder("d1", {
    "0001_a.sql": `-- Migration number: 0001\nPRAGMA defer_foreign_keys = true;${FIRST}`,
    "0002_b.sql": SECOND + THIRD,
  }),
  Supabase: inFolder("supabase", {
    "migrations/20250101000000_a.sql": FIRST + SECOND + THIRD,
    "schemas/01_t.sql": FIRST,
    "seed.sql": DOWN,
  }),
  Flyway: inFolder("src/main/resources/db/migration", {
    "V1__c.sql": FIRST,
    "later/V1_2__b.sql": SECOND,
    "V1.10__a.sql": "ALTER TABLE t RENAME a TO c;",
    "U1__c.sql": DOWN,
    "R__a.sql": "ALTER TABLE t RENAME c TO b;",
  }),
  "Flyway's baseline": inFolder("migration", {
    "V2__a.sql": DOWN,
    "B2__all.sql": FIRST + SECOND,
    "V2.1__b.sql": THIRD,
  }),
  "up and down files": inFolder("migrations", {
    "1_a.up.sql": FIRST,
    "1_a.down.sql": DOWN,
    "2_b-up.sql": SECOND,
    "2_b-down.sql": DOWN,
    "3.do.c.sql": THIRD,
    "3.undo.c.sql": DOWN,
  }),
  "a folder for each pair": inFolder("migrations", {
    "2025-01-09-120000_b/up.sql": FIRST,
    "2025-01-09-120000_b/down.sql": DOWN,
    "2025-01-10-090000_a/up.sql": SECOND + THIRD,
  }),
  "up and down folders": inFolder("migrations", { "up/1.sql": FIRST + SECOND + THIRD, "down/1.sql": DOWN }),
  dbmate: marked("-- migrate:up transaction:false", "-- migrate:down"),
  goose: marked("-- +goose Up\n-- +goose StatementBegin", "-- +goose StatementEnd\n-- +goose down"),
  "sql-migrate": marked("-- +migrate Up", "-- +migrate Down"),
  "node-pg-migrate": marked("-- Up Migration", "-- Down Migration"),
  "plain Up and Down comments": marked("-----\n-- Up\n-----", "-----\n-- Down\n-----"),
  "comments that only happen to say up and down": { "schema.sql": `${FIRST}-- up\n${SECOND}-- down\n${THIRD}` },
  "included files": {
    "db/schema.sql": `${FIRST}.read "a part.sql"\n/*\n.read gone.sql\n*/\n.read db/c.sql`,
    "db/a part.sql": SECOND,
    "db/c.sql": THIRD,
  },
};

test.each(Object.entries(LAYOUTS))("reads %s", async (_, files) => {
  expect(await tablesOf(files)).toEqual(["t(id, b?)"]);
});

test("a file that has no place among the migrations is named in the log", () => {
  expect(find({ "migrations/1.sql": FIRST, "migrations/views.sql": "" }).label).toContain("without views.sql");
});

test.each([
  [{ "drizzle/0_a.sql": FIRST, "drizzle/meta/_journal.json": "<<<<<<< HEAD" }, "merge conflict"],
  [
    { "drizzle/0_a.sql": FIRST, "drizzle/meta/_journal.json": '{"entries":[{"tag":"1_b"}]}' },
    "1_b.sql is in Drizzle's journal",
  ],
  [
    { "schema.sql": `${FIRST}.read gone.sql` },
    "schema.sql:2:1 error schema: the included file gone.sql does not exist",
  ],
  [{ "schema.sql": `${FIRST}\\ir schema.sql` }, "includes itself"],
  [{ "schema.sql": Buffer.from("CREATE TABLE t (a DEFAULT '\xca\xed\xe8\xe3\xe8')", "latin1") }, "save it as UTF-8"],
  [{ "migrations/1.sql": "CRATE TABLE t (a)" }, 'did you mean "CREATE"?'],
  [
    { "migrations/1.sql": `-- migrate:up\n${FIRST}-- migrate:down\nDROP é;\n-- migrate:up\n  DROP TABLE u;` },
    "migrations/1.sql:6:14",
  ],
])("reports a broken layout (%#)", async (files, message) => {
  expect(await tablesOf(files)).toContain(message);
});

describe("encodings", () => {
  const text =
    '-- migrate:up\nCREATE TABLE café ("prix\n€" INT NOT NULL); -- note\nCREATE TABLE b (c);\n-- migrate:down\nDROP TABLE b;';
  const utf32 = (write: string) =>
    Buffer.concat(
      Array.from(`\uFEFF${text}`, (character) => {
        const bytes = Buffer.alloc(4);
        bytes[write](character.codePointAt(0));
        return bytes;
      }),
    );

  test.each(
    Object.entries({
      "a byte-order mark": `\uFEFF${text}`,
      "two files that were joined": text.replace("CREATE TABLE b", "\uFEFFCREATE TABLE b"),
      CRLF: text.replaceAll("\n", "\r\n"),
      CR: text.replaceAll("\n", "\r"),
      "UTF-16": Buffer.from(`\uFEFF${text}`, "utf16le"),
      "UTF-16 with no mark": Buffer.from(text, "utf16le"),
      "big-endian UTF-16": Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
      "UTF-32": utf32("writeUInt32LE"),
      "big-endian UTF-32": utf32("writeUInt32BE"),
      "UTF-8 with a stray byte": Buffer.concat([Buffer.from(text), Buffer.from("\n-- caf\xe9", "latin1")]),
      "another code page in a comment": Buffer.from(`-- \xca\xed\xe8\xe3\xe8\n${text.replace("€", "\x80")}`, "latin1"),
      "Windows-1252": Buffer.from(text.replace("€", "\x80"), "latin1"),
    }),
  )("%s", async (_, content) => {
    for (const name of ["schema.sql", "sql/1.sql"])
      expect(await tablesOf({ [name]: content })).toEqual(["b(c?)", "café(prix\n€)"]);
  });
});
