import { beforeAll, expect, test } from "vitest";
import { columnsIn } from "../support/declarations.ts";
import { IMPORTS, TestProject } from "../support/project.ts";
import { openSqlite } from "../support/sqlite.ts";

const SCHEMA = `
  CREATE TABLE event (
    id INTEGER PRIMARY KEY,
    token INTEGER NOT NULL DEFAULT (abs(random())),
    at DATETIME NOT NULL DEFAULT (unixepoch()),
    older TIMESTAMP DEFAULT (strftime('%s', 'now')),
    exact DATETIME DEFAULT (CAST(unixepoch('subsec') * 1000 AS INTEGER)),
    julian DATE DEFAULT (julianday('now')),
    plain DATETIME DEFAULT CURRENT_TIMESTAMP
  );
  CREATE VIEW recent AS SELECT id, at AS since FROM event;
  CREATE VIRTUAL TABLE search USING fts5(doc_id UNINDEXED, body);
  CREATE VIRTUAL TABLE archive USING fts4(doc_id, body, notindexed=doc_id);
  CREATE TABLE doc (id INTEGER PRIMARY KEY, owner INTEGER NOT NULL, body TEXT);
  CREATE VIRTUAL TABLE doc_search USING fts5(owner UNINDEXED, body, content = 'doc', content_rowid = id);`;

/** Each query, and the choice that its warning names. */
const DOUBTFUL = {
  compared: ["SELECT id FROM event WHERE at > :day", '"event.at": "date-seconds"'],
  throughView: ["SELECT * FROM recent", '"event.at": "date-seconds"'],
  written: ["INSERT INTO event (older) VALUES (:older)", '"event.older": "date-seconds"'],
  milliseconds: ["SELECT exact FROM event WHERE exact IS NOT NULL", '"event.exact": "date-milliseconds"'],
  julian: ["SELECT julian FROM event", '"event.julian": "number"'],
  fullText: ["DELETE FROM search WHERE doc_id = :id", '"search.doc_id": "number"'],
  inSubquery: ["SELECT id FROM doc WHERE id IN (SELECT doc_id FROM archive)", '"archive.doc_id": "number"'],
  randomDefault: ["SELECT token FROM event", '"event.token": "bigint"'],
  random: ["SELECT r FROM (SELECT abs(random()) AS r)", "/* typed-sql-column r: bigint */"],
};

const HARMLESS = {
  textDefault: "SELECT plain FROM event WHERE token = :token",
  searched: "SELECT doc_id FROM search WHERE body MATCH :words",
  shuffled: "SELECT id, random() % 6 AS die FROM event ORDER BY random()",
  chosen: "-- typed-sql-column r: bigint\nSELECT random() AS r",
  chosenAtTheEnd: "SELECT random() AS r /* typed-sql-column r: bigint */",
  content: "SELECT owner, body FROM doc_search WHERE doc_search MATCH 'kettle' AND owner = :owner",
};

const queries = { ...HARMLESS, ...Object.fromEntries(Object.entries(DOUBTFUL).map(([name, [sql]]) => [name, sql])) };
const fileOf = (name: string) => `${IMPORTS}export const query = sql("${name}")\`${queries[name]}\`;`;
const project = new TestProject({
  "schema.sql": SCHEMA,
  ...Object.fromEntries(Object.keys(queries).map((name) => [`src/${name}.ts`, fileOf(name)])),
});

let diagnostics;
beforeAll(async () => void ({ diagnostics } = await project.generate()));
const about = (name: string) => diagnostics.filter(({ at }) => at.file.path.endsWith(`/${name}.ts`));

test.each(Object.entries(DOUBTFUL))("%s gets one warning, which names its choice", (name, [, choice]) => {
  const code = name.startsWith("random") ? "large-integer" : "loose-column";
  expect(about(name)).toMatchObject([{ code, warning: true, hint: expect.stringContaining(choice) }]);
});

test.each(Object.keys(HARMLESS))("%s gets none", (name) => {
  expect(about(name)).toEqual([]);
});

test("the choices that the warnings name end them, and external content has its table's types", async () => {
  const entries = Object.values(DOUBTFUL).flatMap(([, choice]) => (choice.startsWith('"') ? choice : []));
  const columns = { ...JSON.parse(`{${entries.join()}}`), "doc.owner": "bigint" };
  project.write({ "src/random.ts": "" });
  const { text, dts } = await project.generate({ columns });
  expect(text).toBe("");
  expect(columnsIn(dts)).toContain("[owner: bigint, body: string | null]");

  const { query } = await project.load("src/content.ts", { ignore: ["loose-column", "large-integer"] });
  const db = openSqlite(
    `${SCHEMA} INSERT INTO doc VALUES (1, 7, 'kettle'); INSERT INTO doc_search (doc_search) VALUES ('rebuild')`,
  );
  expect(db.all(query, { owner: 7 })).toEqual([{ owner: 7, body: "kettle" }]);
});
