import { afterAll, beforeAll, expect, test } from "vitest";
import { openPGlite, sql } from "./clients.ts";
import { SESSION_SCHEMA, testOwnTransaction, testSessions } from "./sessions.ts";

const theirs = () => "theirs";
const opened = await openPGlite({ parsers: { 25: theirs }, serializers: { 25: theirs } });
const { db, client, direct } = opened;

beforeAll(() => db.exec(SESSION_SCHEMA));
afterAll(() => client.closed || opened.close());

testSessions(() => opened);
testOwnTransaction(() => opened);

test("PGlite's custom parsers and serializers change nothing", async () => {
  expect(await db.value(sql`SELECT ${"ours"}::text`)).toBe("ours");
});

test("a query sent on the client directly waits outside a transaction", async () => {
  await db.exec("DELETE FROM note");
  let outside;
  const failing = db.transaction(async (tx) => {
    outside = direct("INSERT INTO note VALUES (1)");
    await tx.run(sql`INSERT INTO note VALUES (2), (2)`);
  });
  await expect(failing).rejects.toMatchObject({ code: "unique-violation" });
  await outside;
  expect(await db.all(sql`SELECT id FROM note`)).toEqual([{ id: 1 }]);
});

test("a transaction waits for one of PGlite's own", async () => {
  await db.exec("DELETE FROM note");
  let ours;
  await client.transaction(async (tx) => {
    ours = db.transaction((inner) => inner.run(sql`INSERT INTO note VALUES (1)`));
    await tx.query("INSERT INTO note VALUES (2)");
    await tx.rollback();
  });
  await ours;
  expect(await db.all(sql`SELECT id FROM note`)).toEqual([{ id: 1 }]);
});

test("a closed PGlite is a connection error", async () => {
  await opened.close();
  await expect(db.all(sql`SELECT 1`)).rejects.toMatchObject({ code: "connection" });
  await expect(db.transaction(() => {})).rejects.toMatchObject({ code: "connection" });
});
