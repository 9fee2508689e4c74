// The migrated database is kept in the cache. Whatever is there, a load must give what it gives with no cache.
import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { loadScripts } from "../../packages/unplugin-typed-sql/lib/dialects/postgres/apply-schema.js";
import { storedImages, storeImage } from "../../packages/unplugin-typed-sql/lib/dialects/postgres/images.js";
import { Stages } from "../../packages/unplugin-typed-sql/lib/dialects/postgres/stages.js";
import { TestProject } from "../support/project.ts";
import { postgresProject } from "./databases.ts";

const CACHE = "node_modules/.cache/typed-sql";
/** Enough statements to be worth keeping. */
const WORK = "SELECT 1;\n".repeat(50);
/** Its row differs each time that it is applied, which tells a restored database from a new one. */
const FIRST = `CREATE TABLE t (a int); CREATE TABLE stamp AS SELECT gen_random_uuid() AS id;\n${WORK}`;

const imagesIn = (project) =>
  readdirSync(project.path(CACHE))
    .filter((name) => name.endsWith(".image"))
    .map((name) => project.path(`${CACHE}/${name}`));

let emptyImage: string;
let emptyBytes: Buffer;

/** Gives a project a cache of its own, with only an empty database in it. */
function withCache(project = new TestProject()) {
  mkdirSync(project.path(CACHE), { recursive: true });
  writeFileSync(project.path(`${CACHE}/${emptyImage}`), emptyBytes);
  return project;
}

/** A text is a migration, and `{ schema }` a schema file. */
function scriptsOf(project, texts) {
  return texts.map((each, index) => ({
    path: project.path(`${index}.sql`),
    text: each.schema ?? each,
    isMigration: !each.schema,
    includers: [],
    continues: false,
  }));
}

async function load(project, texts, { ask = "SELECT 1", ...settings } = {}) {
  const skipped = new Set();
  const session = await loadScripts(scriptsOf(project, texts), { base: project.root, ...settings }, skipped);
  try {
    return {
      stamp: await session.readJson("SELECT to_json(id) FROM public.stamp"),
      answer: await session.readJson(`SELECT to_json((${ask}))`),
      skipped: [...skipped],
    };
  } finally {
    await session.close();
  }
}

const COLUMNS =
  "SELECT array_agg(attname ORDER BY attnum) FROM pg_attribute WHERE attrelid = 't'::regclass AND attnum > 0";

beforeAll(async () => {
  const project = new TestProject({ "node_modules/.keep": "" });
  await (await loadScripts([], { base: project.root })).close();
  const [oldest] = imagesIn(project).toSorted((a, b) => statSync(a).mtimeMs - statSync(b).mtimeMs);
  [emptyImage, emptyBytes] = [oldest.split(/[\\/]/).at(-1)!, readFileSync(oldest)];
}, 300_000);

test("only new migrations are applied, and all are once an earlier one has changed", async () => {
  const project = withCache();
  const after = (...texts) => load(project, texts, { ask: COLUMNS });
  const { stamp } = await after(FIRST, "ALTER TABLE t ADD b int");
  expect(await after(FIRST, "ALTER TABLE t ADD b int", "ALTER TABLE t ADD c int")).toMatchObject({
    stamp,
    answer: ["a", "b", "c"],
  });
  expect(await after(FIRST, "ALTER TABLE t ADD d int")).toMatchObject({ stamp, answer: ["a", "d"] });
  const edited = await after(FIRST.replace("(a int)", "(z int)"), "ALTER TABLE t ADD b int");
  expect(edited.answer).toEqual(["z", "b"]);
  expect(edited.stamp).not.toBe(stamp);
});

test("what a load remembers comes back with the database", async () => {
  const project = withCache();
  const first = `${FIRST} CREATE SCHEMA app; ALTER DATABASE shop SET search_path = app, public;
    SET app.tenant = 'x'; CREATE EXTENSION citext; CREATE EXTENSION not_in_pglite;
    CREATE TABLE s (id int DEFAULT nextval('ids')); INSERT INTO schema_migrations VALUES ('1');`;
  // The default is only made up where an extension is known to be missing.
  const second = "CREATE TABLE u (a citext DEFAULT its_function()); SELECT current_setting('app.tenant')";
  const ask = `SELECT array[current_setting('search_path'), current_setting('app.tenant', true),
    to_regclass('app.u')::text, to_regclass('schema_migrations')::text]`;
  const { stamp } = await load(project, [first]);
  const resumed = await load(project, [first, second], { ask });
  expect(resumed).toEqual({ ...(await load(withCache(), [first, second], { ask })), stamp });
  expect(resumed.answer).toEqual(["app, public", "", "u", null]);
  expect(resumed.skipped).toEqual([
    expect.stringContaining("sequence ids at 0.sql"),
    expect.stringContaining("1.sql:1"),
  ]);
});

test.each([
  ["a temporary table", "CREATE TEMP TABLE old AS SELECT 7 AS a", "INSERT INTO t SELECT a FROM old"],
  ["a prepared statement", "PREPARE add AS INSERT INTO t VALUES (7)", "EXECUTE add"],
  ["an unlogged table's rows", "CREATE UNLOGGED TABLE u AS SELECT 7 AS a", "INSERT INTO t SELECT a FROM u"],
  ["a sequence's last value", "CREATE SEQUENCE s START 7; SELECT nextval('s')", "INSERT INTO t VALUES (currval('s'))"],
])("a new migration finds %s that an earlier one left", async (_, earlier, later) => {
  const project = withCache();
  await load(project, [FIRST + earlier]);
  expect((await load(project, [FIRST + earlier, later], { ask: "SELECT a FROM t" })).answer).toBe(7);
});

test.each([
  ["an advisory lock", "SELECT pg_advisory_lock(1)", "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'"],
  ["a cursor", "DECLARE c CURSOR WITH HOLD FOR SELECT 1", "SELECT count(*) FROM pg_cursors"],
  [
    "a setting for later sessions",
    "DO $$ BEGIN ALTER DATABASE postgres SET DateStyle = German; END $$",
    "current_setting('DateStyle')",
  ],
])("%s is the same in the next load", async (_, left, ask) => {
  const project = withCache();
  const { answer } = await load(project, [FIRST + left], { ask });
  expect((await load(project, [FIRST + left], { ask })).answer).toBe(answer);
});

test("a role that a script switched to is not lost", async () => {
  const project = withCache();
  const texts = [`${FIRST} DO $$ BEGIN CREATE USER ann SUPERUSER; SET SESSION AUTHORIZATION ann; END $$`];
  const { answer } = await load(project, texts, { ask: "current_user" });
  expect((await load(project, texts, { ask: "current_user" })).answer).toBe(answer);
});

test("schema files are kept once all their statements are applied, but not with a temporary table", async () => {
  const project = withCache();
  const unordered = [{ schema: "CREATE VIEW v AS SELECT a FROM t" }, { schema: FIRST }];
  const first = await load(project, unordered, { ask: "SELECT count(*) FROM v" });
  expect(await load(project, unordered, { ask: "SELECT count(*) FROM v" })).toEqual(first);

  const temporary = [FIRST, { schema: `${WORK} CREATE TEMP TABLE basket AS SELECT 7 AS a` }];
  const before = await load(project, temporary, { ask: "SELECT a FROM basket" });
  expect(await load(project, temporary, { ask: "SELECT a FROM basket" })).toEqual({ ...before, answer: 7 });
});

test("a schema that was made up for want of a later migration is not kept for when that comes", async () => {
  const project = withCache();
  const first = `${FIRST} CREATE TABLE app.a (); CREATE TABLE app.b ();`;
  await load(project, [first]);
  await expect(load(project, [first, "CREATE SCHEMA app"])).rejects.toThrow('schema "app" does not exist');
});

test("another search path, or a migration that needs other stand-ins, makes a new database", async () => {
  const project = withCache();
  const first = `${FIRST} CREATE SCHEMA app; CREATE TABLE u ();`;
  const ask = "SELECT relnamespace::regnamespace FROM pg_class WHERE relname = 'u'";
  expect((await load(project, [first], { ask, searchPath: ["public"] })).answer).toBe("public");
  expect((await load(project, [first], { ask, searchPath: ["app", "public"] })).answer).toBe("app");
  const later = "CREATE TABLE p (id uuid REFERENCES auth.users)";
  expect((await load(project, [first, later], { ask: "to_regclass('p')", searchPath: ["public"] })).answer).toBe("p");
});

test("the keys depend on the setup, and on each script's path, text and kind", () => {
  const project = new TestProject();
  const [script] = scriptsOf(project, [FIRST]);
  const keys = (change, setup = ["0.5.8"]) => new Stages([{ ...script, ...change }], project.root, setup).usableKeys();
  const all = [
    keys({}),
    keys({}, ["0.6.3"]),
    keys({ path: project.path("a.up.sql") }),
    keys({ text: "" }),
    keys({ isMigration: false }),
  ].flat();
  expect(new Set(all).size).toBe(all.length);
  expect(keys({})).toEqual(keys({}));
});

test("two commands at once leave a cache from which a new query and a faulty migration get the right answers", async () => {
  const project = postgresProject('export const q = sql("q")´SELECT a FROM t´;', {
    "typed-sql.config.js": 'export default { dialect: "postgres" };',
    "migrations/001_first.sql": FIRST,
  });
  withCache(project);
  const results = await Promise.all([project.cli("generate"), project.cli("generate")]);
  expect(results.map(({ code, stderr }) => [code, stderr])).toEqual([
    [0, ""],
    [0, ""],
  ]);

  const [stored, ...others] = imagesIn(project).filter((path) => !path.endsWith(emptyImage));
  expect(others).toEqual([]);
  const { ino } = statSync(stored);
  project.write({
    "src/more.ts": 'import { sql } from "typed-sql-runtime"; export const m = sql("m")`SELECT id FROM stamp`;',
  });
  expect((await project.generate()).dts).toContain("id: string | null");
  expect(statSync(stored).ino, "the image was used, and not made again").toBe(ino);

  project.write({ "migrations/002_next.sql": "-- Größe\nCREATE VIEW v AS SELECT b FROM t;" });
  expect((await project.generate()).text).toContain('002_next.sql:2:25 error schema: column "b" does not exist');
});

test("a damaged image, or one with which PostgreSQL cannot start, is made again", async () => {
  const project = withCache();
  const first = await load(project, [FIRST], { ask: COLUMNS });
  const [path] = imagesIn(project).filter((each) => !each.endsWith(emptyImage));
  const text = readFileSync(path, "latin1");
  const { key } = JSON.parse(text.slice(text.indexOf("{"), text.indexOf("}\n") + 1));

  writeFileSync(path, text.replaceAll("stamp\0", "stomp\0"), "latin1");
  const second = await load(project, [FIRST], { ask: COLUMNS });
  expect([second.answer, second.stamp === first.stamp]).toEqual([["a"], false]);

  const [image] = storedImages(project.root, [key]);
  storeImage(project.root, { ...image, files: image.files.filter(([name]) => !name.endsWith("pg_control")) });
  const third = await load(project, [FIRST], { ask: COLUMNS });
  expect([third.answer, third.stamp === second.stamp, process.exitCode ?? 0]).toEqual([["a"], false, 0]);
});

describe("the store", () => {
  const image = (key: string) => ({ key, folders: ["/d"], files: [["/d/f", Uint8Array.of(1, 2, 3)]], note: [key] });
  function storing(...keys: string[]) {
    const project = new TestProject({ "node_modules/.keep": "" });
    for (const key of keys) storeImage(project.root, image(key));
    return { project, pathOf: (key: string) => project.path(`${CACHE}/pglite-${key}.image`) };
  }

  test.each([
    ["is cut short", (path) => truncateSync(path, statSync(path).size - 1)],
    ["is empty", (path) => truncateSync(path)],
    ["has another version", (path) => writeFileSync(path, readFileSync(path, "latin1").replace("image 1", "image 2"))],
    ["was stored under another key", (path) => copyFileSync(join(path, "../pglite-b.image"), path)],
    ["is a folder", (path) => (rmSync(path), mkdirSync(path))],
  ])("passes over an image that %s", (_, spoil) => {
    const { project, pathOf } = storing("a", "b");
    expect([...storedImages(project.root, ["a", "b", "c"])]).toEqual([image("a"), image("b")]);
    spoil(pathOf("a"));
    expect([...storedImages(project.root, ["a", "b"])]).toEqual([image("b")]);
  });

  test("does without a folder that cannot be written", () => {
    const project = new TestProject({ "node_modules/.cache": "a file" });
    storeImage(project.root, image("a"));
    expect([...storedImages(project.root, ["a"])]).toEqual([]);
  });

  test("removes what was used longest ago once it has 256 MiB", () => {
    const { project, pathOf } = storing("used", "old", "newer");
    project.write({ [`${CACHE}/.pglite-killed.image.0.tmp`]: "", [`${CACHE}/postgres-a.json`]: "" });
    const killed = project.path(`${CACHE}/.pglite-killed.image.0.tmp`);
    for (const [age, path] of [pathOf("newer"), pathOf("old"), killed].entries()) {
      truncateSync(path, 130 * 2 ** 20);
      utimesSync(path, 9 - age, 9 - age);
    }
    utimesSync(pathOf("used"), 1, 1);
    expect([...storedImages(project.root, ["used"])]).toHaveLength(1);
    storeImage(project.root, image("last"));
    expect(readdirSync(project.path(CACHE)).toSorted()).toEqual([
      "pglite-last.image",
      "pglite-newer.image",
      "pglite-used.image",
      "postgres-a.json",
    ]);
  });
});
