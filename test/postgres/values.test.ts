import { vector } from "@electric-sql/pglite-pgvector";
import { postgis } from "@electric-sql/pglite-postgis";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { onPglite, postgresProject, undone } from "./databases.ts";

const SCHEMA = `CREATE EXTENSION vector; CREATE EXTENSION postgis; CREATE TYPE pair AS (a text, b text[]);
CREATE TABLE item (id int PRIMARY KEY, embedding vector(3) NOT NULL);
CREATE TABLE place (shape geometry, spot geography(Point, 4326), shapes geometry[]);
CREATE TABLE account (id bigint PRIMARY KEY, total numeric NOT NULL DEFAULT 1.5, born date NOT NULL DEFAULT '2030-01-02', meta jsonb, notes text, ids bigint[]);
CREATE TABLE entry (account_id bigint NOT NULL REFERENCES account);`;

const MAIN = `import type { Geometry } from "typed-sql-runtime";
export type Meta = { tags: string[] };
export const addItem = (id: number, v: number[]) => sql("addItem")´INSERT INTO item VALUES (#{id}, #{v})´;
export const nearest = (v: number[]) => sql("nearest")´SELECT embedding, embedding <-> #{v} AS distance, json_build_object('e', embedding, 's', id + 1) AS j FROM item ORDER BY 2´;
type Nearest = Expect<Equal<Row<"nearest">, { embedding: number[]; distance: number; j: { e: number[]; s: number } }>>;
export const addShape = (g: Geometry) => sql("addShape")´INSERT INTO place (shape, shapes) VALUES (#{g}, #{[g, g]}) RETURNING shape, shapes, ST_AsGeoJSON(shape, 15, 0)::json AS theirs, to_json(shape) AS nested´;
export const addSpot = (g: Extract<Geometry, { type: "Point" }>) => sql("addSpot")´INSERT INTO place (spot) VALUES (#{g}) RETURNING spot, to_json(spot) AS nested, ST_DWithin(spot, #{g}, 1) AS near´;
type Spot = Expect<Equal<NonNullable<Row<"addSpot">["spot"]>["coordinates"], number[]>>;
export const shapeOf = (text: string) => sql("shapeOf")´SELECT #{text}::text::geometry AS shape´;
export const addAccount = (id: bigint, meta: Meta) => sql("addAccount")´INSERT INTO account #{sql.values({ id, meta, notes: [1], ids: [id] })} RETURNING *, id + 1 AS next, json_build_object('id', id, 'total', total, 'born', born, 'notes', notes) AS j´;
type Account = Expect<Equal<Row<"addAccount">, { id: bigint; total: number; born: Date; meta: Meta | null; notes: JsonValue; ids: bigint[] | null; next: bigint; j: { id: bigint; total: number; born: Date; notes: JsonValue } }>>;
export const entries = (ids: bigint[]) => sql("entries")´SELECT account_id FROM entry WHERE account_id IN (#{ids})´;
type Entry = Expect<Equal<Row<"entries">, { account_id: bigint }>>;
export const big = sql´SELECT 9007199254740993 AS n´;
export const bigInJson = sql´SELECT json_build_object('n', 9007199254740993) AS j´;
export const nullElement = sql´INSERT INTO account (id, ids) VALUES (1, '{NULL}') RETURNING ids´;
export const twoDimensions = sql´INSERT INTO account (id, ids) VALUES (1, '{{1}}') RETURNING ids´;
export const infinite = sql´SELECT 'infinity'::timestamptz AS t´;
export const times = (t: Date) => sql("times")´SELECT #{t}::timestamptz AS zoned, #{t}::timestamp AS plain, to_json(#{t}::timestamptz) AS nested´;
export const day = sql´SELECT '2030-01-02'::date AS day´;
export const bytes = (b: Uint8Array) => sql("bytes")´SELECT #{b}::bytea AS b, to_json(#{b}::bytea) AS nested´;
export const texts = (list: string[]) => sql("texts")´SELECT #{list}::text[] AS list, #{[{ a: list[0] ?? null, b: list }]}::pair[] AS pairs´;`;

const OPTIONS = {
  dialect: "postgres",
  columns: {
    "account.id": "bigint",
    "account.ids": "bigint",
    "account.total": "number",
    "account.born": "date",
    "account.meta": "./src/main#Meta",
    "account.notes": "json",
  },
};

let database, project, q;
beforeAll(async () => {
  database = await onPglite(SCHEMA, { extensions: { vector, postgis } });
  project = postgresProject(MAIN, { "schema.sql": SCHEMA });
  const { text } = await project.generate(OPTIONS);
  if (text) throw new Error(text);
  q = await project.load("src/main.ts", OPTIONS);
  // PostGIS is slow to install, and is installed twice.
}, 600_000);
afterAll(() => database.close());

const one = (query, settings = "") =>
  undone(database.db, async (tx) => (settings && (await tx.exec(settings)), tx.one(query)));

test("the declared types are as expected", async () => {
  expect(await project.typecheck()).toBe("");
});

test("a vector is an array of numbers", async () => {
  await database.db.batch([q.addItem(1, [1, 2, 3]), q.addItem(2, [0.5, 0, -1e-7])]);
  expect((await database.db.all(q.nearest([1, 2, 5])))[0]).toEqual({
    embedding: [1, 2, 3],
    distance: 2,
    j: { e: [1, 2, 3], s: 2 },
  });
  await expect(one(q.addItem(3, [1, NaN, 3]))).rejects.toMatchObject({ code: "invalid-value" });
});

describe("PostGIS", () => {
  const ring = [
    [0, 0],
    [4, 0],
    [4, 4.5],
    [0, 0],
  ];
  const point = { type: "Point", coordinates: [13.25, -52.5] };
  test.each([
    point,
    { type: "Point", coordinates: [1, 2, 3] },
    { type: "Point", coordinates: [] },
    { type: "LineString", coordinates: ring },
    { type: "Polygon", coordinates: [ring, ring] },
    { type: "MultiPoint", coordinates: ring },
    { type: "MultiLineString", coordinates: [ring] },
    { type: "MultiPolygon", coordinates: [[ring], [ring]] },
    { type: "GeometryCollection", geometries: [point, { type: "LineString", coordinates: ring }] },
    { type: "GeometryCollection", geometries: [] },
  ])("a $type goes both ways, and is what PostGIS says it is", async (shape) => {
    expect(await one(q.addShape(shape))).toEqual({ shape, shapes: [shape, shape], theirs: shape, nested: shape });
  });

  test("geography, other systems, measures and curves", async () => {
    expect(await one(q.addSpot(point))).toEqual({ spot: point, nested: point, near: true });
    const projected = { ...point, crs: { type: "name", properties: { name: "EPSG:3857" } } };
    expect(await one(q.addShape(projected))).toMatchObject({ shape: projected, nested: projected });
    expect(await one(q.shapeOf("POINT M (13.25 -52.5 9)"))).toEqual({ shape: point });
    await expect(one(q.shapeOf("CIRCULARSTRING(0 0, 1 1, 2 0)"))).rejects.toThrow("ST_CurveToLine");
    await expect(one(q.addShape({ type: "Point", coordinates: ["1)", 2] }))).rejects.toMatchObject({
      code: "invalid-value",
    });
  });
});

test("a column's chosen type holds in expressions, in JSON and along a foreign key", async () => {
  const [id, born, meta] = [2n ** 60n + 1n, new Date("2030-01-02"), { tags: ["a"] }];
  const chosen = { id, total: 1.5, born, notes: [1] };
  expect(await one(q.addAccount(id, meta))).toEqual({ ...chosen, meta, ids: [id], next: id + 1n, j: chosen });
  expect(await database.db.all(q.entries([id]))).toEqual([]);
});

test.each([
  ["big", "unsafe-integer"],
  ["bigInJson", "unsafe-integer"],
  ["nullElement", "invalid-result"],
  ["twoDimensions", "invalid-result"],
  ["infinite", "invalid-result"],
])("%s is an error, and not a wrong value", async (name, code) => {
  await expect(one(q[name])).rejects.toMatchObject({ code });
});

test.each(["UTC", "Asia/Kathmandu", "America/St_Johns", "Europe/Amsterdam"])(
  "times keep their instant in %s",
  async (zone) => {
    for (const text of [
      "2030-07-01T23:59:59.05Z",
      "1880-01-01T00:00Z",
      "0001-01-01T00:00Z",
      "-000043-03-15T12:00Z",
      "+012345-01-01T00:00Z",
    ]) {
      const t = new Date(text);
      expect(await one(q.times(t), `SET LOCAL TIME ZONE '${zone}'`)).toEqual({ zoned: t, plain: t, nested: t });
    }
  },
);

test.each(["SQL, DMY", "Postgres, MDY", "German"])("DateStyle %s is refused rather than misread", async (style) => {
  for (const query of [q.times(new Date(0)), q.day])
    await expect(one(query, `SET LOCAL DateStyle = '${style}'`)).rejects.toThrow("set DateStyle to ISO");
});

test.each(["hex", "escape"])("bytes are read with bytea_output = %s", async (output) => {
  const b = Uint8Array.of(92, 120, ...Array.from({ length: 256 }, (_, byte) => byte));
  expect(await one(q.bytes(b), `SET LOCAL bytea_output = ${output}`)).toEqual({ b, nested: b });
});

test("any text goes through arrays and composite values", async () => {
  const list = ['"', "", "NULL", "\\", '\\"', "a,b", "{}", "(x)", " ", "'", "\n", "😀", '""'];
  for (const items of [list, [], ...list.map((item) => [item])])
    expect(await one(q.texts(items))).toEqual({ list: items, pairs: [{ a: items[0] ?? null, b: items }] });
});
