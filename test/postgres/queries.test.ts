import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FUNCTIONS } from "../../packages/unplugin-typed-sql/lib/dialects/postgres/functions.js";
import { chinookScript } from "../support/needs.ts";
import { hasPostgres } from "../support/postgres.ts";
import { onPglite, onServer, postgresProject, SHOPS, undone } from "./databases.ts";

const MAIN = `const columns = sqlFragment´b.id, b.title´;
const cheaperThan = (limit: string) => sqlFragment´b.price < #{limit}´;
export const search = (ids: number[], limit?: string, text?: string, order: "id" | "title" = "id") => sql("search")´
  SELECT ...columns FROM book b WHERE b.id IN (#{ids})
  AND #{sql.and(limit !== undefined && cheaperThan(limit), text !== undefined && sqlFragment´title LIKE '%' || #{text} || '%'´)}
  ORDER BY #{sql.id(order, ["id", "title"])}´;
export const names = <K extends "author" | "book">(key: K) => sql("names")´SELECT #{sql.match(key, { author: sqlFragment´mood FROM author´, book: sqlFragment´pages FROM book´ })} ORDER BY id LIMIT 1´;
export const anyOf = (ids: number[]) => sql("anyOf")´SELECT id FROM book WHERE #{sql.join(ids.map((id) => sqlFragment´id = #{id}´), " OR ")} ORDER BY id´;
export const longer = (n: number | null) => sql("longer")´SELECT title FROM book WHERE (#{n} IS NULL OR pages > #{n}) ORDER BY id´;
export const named = sql("named")´SELECT name FROM author WHERE (:mood IS NULL OR mood = :mood) AND id NOT IN (:ids)´;
export const agrees = (ids: number[]) => sql("agrees")´SELECT true = id IN (#{ids}) AS listed, true <> id NOT IN (#{ids}) AS also FROM book ORDER BY id´;
export const numbered = sql("numbered")´SELECT title FROM book WHERE ($2 IS NULL OR pages > $2) AND author_id = $1´;
export const hasKey = (key: string) => sql("hasKey")´SELECT id FROM shop WHERE meta ? #{key} AND meta ?| #{[key]} AND meta @? '$.a ? (@ > 0)'´;
export const add = (rows: { name: string; mood?: "calm" | "wild"; moods?: ("calm" | "wild")[] }[]) => sql("add")´INSERT INTO author #{sql.values(rows)} ON CONFLICT DO NOTHING RETURNING name, mood, moods´;
export const addInCte = (rows: { name: string }[]) => sql("addInCte")´WITH a AS (INSERT INTO author #{sql.values(rows)} RETURNING id) SELECT count(*) FROM a´;
export const patch = (change: { pages?: number | null; added?: Date }) => sql("patch")´UPDATE book SET #{sql.set(change)} WHERE id = 1 RETURNING pages, added´;
export const many = (on: boolean[]) => sql("many")´/* typed-sql-ignore sampled */ SELECT pages FROM book WHERE true ${Array.from({ length: 12 }, (_, index) => `#{on[${index}] && sqlFragment´AND pages ${index ? `<> ${index}` : "IS NOT NULL"}´}`).join(" ")}´;
type Many = Expect<Equal<Row<"many">, { pages: number | null }>>;
type Longer = Expect<Equal<Params<"longer">, [number | null, number | null]>>;
export const routed = {
  plain: sql´SELECT lower(title), now(), half(pages) FROM book, audit.totals() t (a, b), shelf´,
  json: sql´SELECT json_agg(b ORDER BY id), count(*) FROM book b WHERE title ILIKE 'a' AND added > current_date - 1´,
  locks: sql´SELECT id FROM (SELECT id FROM book FOR KEY SHARE) b´,
  sequence: sql´SELECT nextval('author_id_seq')´,
  volatile: sql´SELECT id FROM book ORDER BY touch()´,
  volatileView: sql´SELECT id FROM touched´,
  sampled: sql´SELECT id FROM book TABLESAMPLE system (touch())´,
  advisory: sql´SELECT pg_try_advisory_xact_lock(1)´,
  unlisted: sql´SELECT txid_current()´,
  writingCte: sql´WITH d AS (DELETE FROM draft) SELECT 1 AS one´,
};`;

describe.each([["PGlite", onPglite], ...(hasPostgres() ? [["the server", onServer]] : [])])("on %s", (_, open) => {
  let database, db, project, q;
  beforeAll(async () => {
    database = await open(SHOPS);
    ({ db } = database);
    project = postgresProject(MAIN, { "schema.sql": SHOPS });
    const options = { dialect: "postgres", schema: database.schema };
    const { text } = await project.generate(options);
    if (text) throw new Error(text);
    q = await project.load("src/main.ts", options);
  });
  afterAll(() => database.close());

  test("the project is well typed", async () => {
    expect(await project.typecheck()).toBe("");
  });

  test("fragments, conditions, identifiers, choices and joins", async () => {
    expect(await db.arrays(q.search([1, 2], undefined, undefined, "title"))).toEqual([
      [2, "Orphan"],
      [1, "Roots"],
    ]);
    expect(await db.arrays(q.search([1, 2], "9", "rph"))).toEqual([[2, "Orphan"]]);
    expect(await db.arrays(q.search([], undefined, "o"))).toEqual([]);
    expect([await db.one(q.names("author")), await db.one(q.names("book"))]).toEqual([
      { mood: "calm" },
      { pages: 120 },
    ]);
    expect(await db.arrays(q.anyOf([2, 7, 1]))).toEqual([[1], [2]]);
    expect(await db.arrays(q.many([true, true]))).toEqual([[120]]);
  });

  test("optional and open parameters, beside the ? operators", async () => {
    expect([await db.arrays(q.longer(null)), await db.arrays(q.longer(1))]).toEqual([
      [["Roots"], ["Orphan"]],
      [["Roots"]],
    ]);
    expect(await db.arrays(q.named, { mood: null, ids: [1] })).toEqual([["Birch"]]);
    expect(await db.arrays(q.named, { mood: "wild", ids: [] })).toEqual([]);
    expect([await db.arrays(q.numbered, [9, null]), await db.arrays(q.numbered, [9, 1])]).toEqual([[["Orphan"]], []]);
    expect([await db.arrays(q.hasKey("a")), await db.arrays(q.hasKey("b"))]).toEqual([[[1]], []]);
  });

  test("a list binds more tightly than the comparison before it", async () => {
    expect(await db.arrays(q.agrees([2]))).toEqual([
      [false, false],
      [true, true],
    ]);
  });

  test("sql.values and sql.set", () =>
    undone(db, async (tx) => {
      expect(
        await tx.arrays(
          q.add([
            { name: "C", mood: "wild" },
            { name: "D", moods: ["wild"] },
          ]),
        ),
      ).toEqual([
        ["C", "wild", []],
        ["D", "calm", ["wild"]],
      ]);
      expect([await tx.all(q.add([])), await tx.value(q.addInCte([]))]).toEqual([[], 0]);
      expect(await tx.one(q.patch({ pages: null, added: new Date(5) }))).toEqual({ pages: null, added: new Date(5) });
    }));

  test("only a query that writes nothing and locks nothing may go to a replica", async () => {
    const bundle = readFileSync(
      await project.build("src/main.ts", { dialect: "postgres", schema: database.schema }),
      "utf8",
    );
    const reads = Array.from(bundle.matchAll(/reads: true, text: (["'`])(.*?)\1, bind/g), (match) =>
      match[2].replaceAll("\\", ""),
    );
    expect(Object.keys(q.routed).filter((name) => reads.includes(q.routed[name].text))).toEqual(["plain", "json"]);
  });

  test("the function table agrees with pg_proc on what is volatile, an aggregate or a set", async () => {
    const { rows } = await db.client
      .query(`SELECT proname AS name, bool_or(provolatile = 'v') AS volatile, bool_or(proretset) AS set,
      bool_or(prokind <> 'f') AS "overRows" FROM pg_proc WHERE pronamespace = 'pg_catalog'::regnamespace GROUP BY 1`);
    const listed = rows.filter(({ name }) => Object.hasOwn(FUNCTIONS, name));
    const ours = listed.map(({ name }) => {
      const [{ volatile, set, kind }] = FUNCTIONS[name];
      return { name, volatile: !!volatile, set: !!set, overRows: !!kind };
    });
    expect(listed.length).toBeGreaterThan(200);
    expect(ours).toEqual(listed);
  });
});

const chinook = chinookScript("Chinook_PostgreSql.sql");

test.runIf(chinook)("Chinook's script builds and runs", async () => {
  const script = readFileSync(chinook, "utf8");
  const project = postgresProject(
    `export const best = (count: number) => sql("best")´
      SELECT ar.name, sum(il.unit_price * il.quantity) AS sales, max(i.invoice_date) AS last, json_agg(DISTINCT al.title) AS albums
      FROM artist ar JOIN album al USING (artist_id) JOIN track t USING (album_id) JOIN invoice_line il USING (track_id) JOIN invoice i USING (invoice_id)
      GROUP BY ar.artist_id ORDER BY sales DESC LIMIT #{count}´;
    type Best = Expect<Equal<Row<"best">, { name: string | null; sales: string; last: Date; albums: string[] }>>;`,
    { "schema.sql": script },
  );
  expect((await project.generate({ dialect: "postgres" })).text).toBe("");
  expect(await project.typecheck()).toBe("");
  const { best } = await project.load("src/main.ts", { dialect: "postgres" });
  const { db, close } = await onPglite(script.slice(script.indexOf("CREATE TABLE")));
  const rows = await db.all(best(1)).finally(close);
  expect(rows).toEqual([
    { name: "Iron Maiden", sales: "138.60", last: expect.any(Date), albums: expect.arrayContaining(["Killers"]) },
  ]);
});
