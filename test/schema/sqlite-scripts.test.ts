import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { available, onPath } from "../support/needs.ts";
import { filesOf, projectOf, table, tablesOf } from "./support.ts";

const apply = (text: string, options?) => tablesOf({ "schema.sql": text }, { dialect: "sqlite", ...options });

const RICH = `
CREATE TABLE note (id INTEGER PRIMARY KEY AUTOINCREMENT, body TEXT NOT NULL, tag INT REFERENCES tag);
CREATE TABLE tag (id INTEGER PRIMARY KEY);
CREATE TABLE own_content (title TEXT);
CREATE VIRTUAL TABLE search USING fts5(
  body, content='note');
CREATE VIRTUAL TABLE "old search" USING fts4(body);
CREATE VIRTUAL TABLE borrowed USING fts4(content="own_content");
CREATE VIRTUAL TABLE area USING rtree(id, low, high);
CREATE VIEW short AS SELECT body FROM note;
CREATE INDEX by_tag ON note (tag);
CREATE TRIGGER added AFTER INSERT ON note BEGIN INSERT INTO search (rowid, body) VALUES (new.id, new.body); END;
INSERT INTO note (body) VALUES ('one;
.two');
ANALYZE;`;

describe.runIf(available("the sqlite3 shell", onPath("sqlite3")))("what the sqlite3 shell prints", () => {
  test.each(
    [".schema", ".schema --indent", ".fullschema", ".dump"].flatMap((command) => [
      [command, ""],
      [command, "VACUUM;"],
    ]),
  )("%s, after %j", async (command, last) => {
    const project = projectOf({ "app.db": { database: RICH + last } });
    const expected = await apply(RICH);
    expect(expected).toHaveLength(8);
    expect(await tablesOf(project)).toEqual(expected);
    expect(await apply(execFileSync("sqlite3", [project.path("app.db"), command], { encoding: "utf8" }))).toEqual(
      expected,
    );
  });
});

test.each([
  [
    "dot-commands",
    `.mode csv\n# it's a comment\n.print "it's\n${table("t")}  .headers on\nCREATE TABLE u (a DEFAULT\n.5, "b\n.c")`,
    ["t(id)", "u(a?, b\n.c?)"],
  ],
  [
    "a rollback",
    `BEGIN; ${table("t")} SAVEPOINT s; ${table("u")} ROLLBACK TO s; COMMIT; BEGIN; DROP TABLE t; ROLLBACK;`,
    ["t(id)"],
  ],
  [
    "a virtual table as newer shells dump it",
    "INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','f','f',0,unistr('CREATE VIRTUAL TABLE f USING fts5(\\u000aa)'));",
    ["f(a?)"],
  ],
  ["a file that expects to be inside a transaction", `COMMIT; BEGIN; ${table("t")}`, ["t(id)"]],
  ["text in double quotes", `CREATE TABLE t (a CHECK (a <> "x")); INSERT INTO t VALUES ("y");`, ["t(a?)"]],
  [
    "rows before their parent's table",
    `CREATE TABLE t (a REFERENCES u); INSERT INTO t VALUES (1); DELETE FROM sqlite_sequence;`,
    ["t(a?)"],
  ],
  [
    "legacy_alter_table",
    `${table("t")} CREATE VIEW v AS SELECT * FROM t; PRAGMA legacy_alter_table = ON;
     CREATE TABLE new (id, more); INSERT INTO new SELECT id, 1 FROM t; DROP TABLE t; ALTER TABLE new RENAME TO t;`,
    ["t(id?, more?)", "v(id?, more?)"],
  ],
  [
    "an edit of the schema table",
    `CREATE TABLE t (a TEXT NOT NULL); PRAGMA writable_schema = ON;
     UPDATE sqlite_master SET sql = replace(sql, ' NOT NULL', '') WHERE name = 't'; PRAGMA writable_schema = OFF;`,
    ["t(a?)"],
  ],
  [
    "rows from an attached file",
    `${table("t")} ATTACH 'old.db' AS old; INSERT INTO t SELECT id FROM old.t; DETACH old;`,
    ["t(id)"],
  ],
  ["a table in an attached file", `ATTACH DATABASE 'log' || '.db' AS "log"; ${table("log.t")}`, ["log.t(id)"]],
])("applies %s", async (_, text, tables) => {
  expect(await apply(text)).toEqual(tables);
});

test("migrations for an attached database leave the main one's table of the same name alone", async () => {
  const files = {
    "schema.sql": `ATTACH 'x' AS log; ${table("t")} DETACH log;`,
    "log.sql": `DROP TABLE IF EXISTS t; ${table("t")} ALTER TABLE t ADD a;`,
  };
  expect(await tablesOf(files, { attach: { log: "log.sql" } })).toEqual(["log.t(id, a?)", "t(id)"]);
});

test("writes nothing to disk, whatever the file says", async () => {
  const project = projectOf({ "real.db": { database: table("kept") } });
  const at = (name: string) => project.path(name);
  project.write({
    "schema.sql": `${table("t")}
.output ${at("out.txt")}
.backup ${at("backup.db")}
.open ${at("opened.db")}
ATTACH '${at("new.db")}' AS new; CREATE TABLE new.a (b);
ATTACH '${at("real.db")}' AS real; DROP TABLE IF EXISTS real.kept;
PRAGMA real.journal_mode = WAL; PRAGMA temp_store_directory = '${project.root}'; PRAGMA query_only = 1;
VACUUM INTO '${at("vacuum.db")}';
CREATE TRIGGER x AFTER INSERT ON t BEGIN SELECT 1; END; VACUUM main INTO '${at("after.db")}';`,
  });
  const before = filesOf(project);
  expect(await tablesOf(project)).toEqual(["new.a(b?)", "t(id)"]);
  expect(filesOf(project)).toEqual(before);
});

describe("a broken schema", () => {
  test("is shown at its token", async () => {
    expect(await apply(`${table("a")}CREATE TABLE b (\n  c TEXT\n) -- no end\n\nCREATE TABLE d (e);`))
      .toBe(`schema.sql:6:1 error schema: near "CREATE": syntax error
  6 | CREATE TABLE d (e);
    | ^^^^^^ a semicolon is missing after ")" on line 4`);
  });

  test.each([
    "PRAGMA foreign_keys = ON\nCREATE TABLE u (a);",
    "BEGIN\nCREATE TABLE u (a);",
    "ATTACH 'a' AS a\nCREATE TABLE u (a);",
    "CREATE TABLE sqlite_sequence(name,seq)\nCREATE TABLE u (a);",
    "CREATE TABLE u (a)\nPRAGMA user_version = 1;",
    "ALTER TABLE book ADD a TEXT\nINSERT INTO book (a) VALUES (1);",
    "INSERT INTO book VALUES (1, 'a')\nDROP TABLE book;",
    "CREATE TRIGGER x AFTER INSERT ON book BEGIN SELECT 1; END\nCREATE TABLE u (a);",
    "CREATE TRIGGER x AFTER INSERT ON book BEGIN DELETE FROM book WHERE id = 1\nEND;",
    "CREATE TRIGGER x AFTER INSERT ON book BEGIN DELETE FROM book\nDELETE FROM book; END;",
  ])("lacks a semicolon in %j", async (text) => {
    expect(await apply(`CREATE TABLE book (id, title);\n${text}`)).toMatch(
      /^schema.sql:3:[^]*a semicolon is missing after .* on line 2$/,
    );
  });

  test.each([
    ["CREATE INDEX i ON book (titel);", 25, 'did you mean "title"?'],
    ["CREATE INDEX i ON boook (id);", 19, 'did you mean "book"?'],
    ["ALTER TABLE book DROP COLUMN titel;", 30, 'did you mean "title"?'],
    ["INSERT INTO book (titel) VALUES (1);", 19, 'did you mean "title"?'],
    ["CREATE TABLE u (owner, FOREIGN KEY (ownr) REFERENCES book);", 37, 'did you mean "owner"?'],
    ["CREATE TABLE u (a\u00A0INT);", 18, "U+00A0"],
    ["CREATE TABLE u (a)\0 STRICT;", 19, "U+0000"],
    ["CREATE TABLE u (a, b, a);", 23, "duplicate column name: a"],
    ["CREATE TABLE u (a VARCHAR) STRICT;", 19, "unknown datatype"],
    ["CREATE TABLE u (a, b,);", 22, "remove the comma"],
    ["CREATE TABLE book (a);", 14, "an earlier statement or file has made it"],
    ["CREATE VIRTUAL TABLE u USING vec0(a);", 30, '"extensions"'],
    ["CREATE TABLE u (a DEFAULT 'open);", 27, "unrecognized token"],
  ])("is explained in %j", async (text, column, part) => {
    const error = await apply(`CREATE TABLE book (id, title);\n${text}`);
    expect(error).toContain(`schema.sql:2:${column} error schema:`);
    expect(error).toContain(part);
    expect(error).not.toContain("semicolon");
  });
});
