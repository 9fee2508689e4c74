import { basename } from "node:path";
import type { DatabaseSettings } from "../../config/options.ts";
import { messageOf, refuse, type SourceText } from "../../diagnostics/diagnostic.ts";
import { applyEdits } from "../../model/span.ts";
import { codeTokens, isWord, lex, nameOf, splitStatements, type Token } from "../lex.ts";
import { type Connection, withoutCollations } from "./connection.ts";
import { LEXICON, quote } from "./parse.ts";
import { rejectionOf } from "./rejection.ts";

/** The word after which a CREATE statement names its object. */
function nameIndex(tokens: readonly Token[]): number {
  const index = tokens.findIndex((token) => isWord(token, "TABLE", "VIEW", "INDEX", "TRIGGER")) + 1;
  return isWord(tokens[index], "IF") ? index + 3 : index;
}

/** SQLite makes these by itself, but lists them in a schema like any other. */
function isMadeBySqlite(db: Connection, name: string, schema: string): boolean {
  return (
    /^sqlite_/i.test(name) ||
    !!db.prepare("SELECT 1 FROM pragma_table_list WHERE type = 'shadow' AND name = ? AND schema = ?").get(name, schema)
  );
}

/** Runs a CREATE statement in `schema`. */
function create(db: Connection, text: string, schema: string, settings: DatabaseSettings): void {
  const tokens = codeTokens(text, LEXICON);
  const name = tokens[nameIndex(tokens)];
  if (name && isMadeBySqlite(db, nameOf(name), schema)) return;
  const qualify =
    name && schema !== "main" && tokens[nameIndex(tokens) + 1]?.text !== "." && !isWord(tokens[1], "TEMP", "TEMPORARY");
  try {
    db.exec(
      withoutCollations(
        qualify ? `${text.slice(0, name.start)}${quote(schema)}.${text.slice(name.start)}` : text,
        settings,
      ),
    );
  } catch (error) {
    // Older builds of SQLite take "text" for a string, and a database that they made still opens.
    const misquoted = /^no such column: "(.*)" - should this be/s.exec(messageOf(error))?.[1];
    const edits = tokens
      .filter((token) => token.text.startsWith('"') && nameOf(token) === misquoted)
      .map(({ start, end }) => ({ start, end, text: `'${misquoted!.replaceAll("'", "''")}'` }));
    if (!edits.length) throw error;
    create(db, applyEdits(text, edits), schema, settings);
  }
}

/** Copies the schema of a database file. */
export function applyStatements(
  db: Connection,
  statements: readonly string[],
  path: string,
  schema: string,
  settings: DatabaseSettings,
): void {
  for (const statement of statements) {
    try {
      create(db, statement, schema, settings);
    } catch (error) {
      const { message, hint } = rejectionOf(messageOf(error), statement);
      refuse({
        code: "schema",
        message: `the schema of ${basename(path)} could not be copied: ${message}`,
        hint,
        notes: [{ text: `in ${statement.replace(/\s+/g, " ").slice(0, 100)}` }],
      });
    }
  }
}

/** Runs the statements of a script that shape the schema. Rows, settings and anything that names a file are left out. */
export function applyScript(db: Connection, script: SourceText, schema: string, settings: DatabaseSettings): void {
  for (const tokens of splitStatements(lex(script.text, LEXICON))) {
    const first = tokens[0]!;
    const text = script.text.slice(first.start, tokens.at(-1)!.end);
    try {
      if (isWord(first, "CREATE")) create(db, text, schema, settings);
      else if (isWord(first, "ATTACH")) db.exec(`ATTACH ':memory:' AS ${quote(nameOf(tokens.at(-1)!))}`);
      else if (isWord(first, "ALTER", "DROP")) db.exec(withoutCollations(text, settings));
      else if (!isWord(first, "PRAGMA", "EXPLAIN")) db.prepare(withoutCollations(text, settings));
    } catch (error) {
      const { message, hint, at = { start: 0, end: first.text.length } } = rejectionOf(messageOf(error), text);
      refuse({
        code: "schema",
        message,
        hint,
        at: { file: script, start: first.start + at.start, end: first.start + at.end },
      });
    }
  }
}
