import { createServer } from "node:http";
import { createClient } from "@libsql/client";
import { sql } from "typed-sql-runtime";
import { connect } from "typed-sql-runtime/libsql";
import { describe, expect, test } from "vitest";
import { hasTools, requireTool } from "../conformance/runtimes/launch.ts";
import { standInServer } from "../conformance/runtimes/libsql-server.ts";
import { bookProject, TestProject } from "../support/project.ts";

const TABLE = "CREATE TABLE t (n INTEGER UNIQUE)";
const add = (n) => sql.unchecked`INSERT INTO t VALUES (${n})`;
const count = sql.unchecked`SELECT count(*) FROM t`;
const newPath = () => new TestProject().path("app.db");

test("the default intMode's error says how to read a bigint", async () => {
  const db = connect(createClient({ url: ":memory:" }));
  await expect(db.all(sql.unchecked`SELECT 9007199254740993`)).rejects.toThrow('intMode: "bigint"');
});

test('with intMode "string", an integer is an error and never a string', async () => {
  const { one } = await bookProject("export const one = sql´SELECT 1 AS n´;").load();
  const db = connect(createClient({ url: ":memory:", intMode: "string" }));
  await expect(db.all(one)).rejects.toMatchObject({ code: "invalid-result" });
});

test("an infinite number is refused", async () => {
  const db = connect(createClient({ url: ":memory:" }));
  await expect(db.all(sql.unchecked`SELECT ${-Infinity}`)).rejects.toMatchObject({ code: "invalid-value" });
});

test("a closed client is a connection error, also in the middle of a transaction", async () => {
  const db = connect(createClient({ url: ":memory:" }));
  await expect(db.transaction(() => db.client.close())).rejects.toMatchObject({ code: "transaction-closed" });
  await expect(db.all(count)).rejects.toMatchObject({ code: "connection" });
  await expect(db.batch([count])).rejects.toMatchObject({ code: "connection" });
});

test("a transaction takes the write lock at once, unless it is deferred", async () => {
  const path = newPath();
  const other = createClient({ url: `file:${path}` });
  await other.execute(TABLE);
  const writing = await other.transaction("write");
  const db = connect(createClient({ url: `file:${path}` }));
  expect(await db.transaction((tx) => tx.value(count), { mode: "deferred" })).toBe(0);
  await expect(db.transaction((tx) => tx.value(count))).rejects.toMatchObject({ code: "busy" });
  await writing.rollback();
  other.close();
  await db.batch([add(1)]);
  expect(await db.value(count)).toBe(1);
  db.client.close();
});

test.each([
  ["a write", (db) => db.run(add(1))],
  ["a write with RETURNING", (db) => db.all(sql.unchecked`INSERT INTO t VALUES (1) RETURNING n`)],
  ["a deferred transaction", (db) => db.transaction((tx) => tx.run(add(1)), { mode: "deferred" })],
])("after %s has met a lock, later writes are committed", async (_, write) => {
  const url = `file:${newPath()}`;
  const [db, other] = [connect(createClient({ url })), connect(createClient({ url }))];
  await other.exec(TABLE);
  await other.transaction(() => expect(write(db)).rejects.toMatchObject({ code: "busy" }));
  await db.run(add(2));
  expect(await other.value(count)).toBe(1);
  for (const { client } of [db, other]) client.close();
});

test("a lock on an attached file does not cost an in-memory database its rows", async () => {
  const path = newPath();
  const [db, other] = [connect(createClient({ url: ":memory:" })), connect(createClient({ url: `file:${path}` }))];
  await other.exec(TABLE);
  await db.exec(`${TABLE}; INSERT INTO t VALUES (1); ATTACH '${path}' AS disk`);
  await other.transaction(() => expect(db.exec("DELETE FROM disk.t")).rejects.toMatchObject({ code: "busy" }));
  expect(await db.value(count)).toBe(1);
  for (const { client } of [db, other]) client.close();
});

describe.runIf(hasTools())("@libsql/client 0.17, whose transaction takes the connection away", () => {
  const open = (url) => connect(requireTool("libsql-client-17").createClient({ url }));

  test("on a file, a transaction commits", async () => {
    const db = open(`file:${newPath()}`);
    await db.transaction((tx) => tx.exec(`${TABLE}; INSERT INTO t VALUES (1)`));
    expect(await db.value(count)).toBe(1);
    db.client.close();
  });
});

describe("a remote client", () => {
  test("a batch is one request", async () => {
    const server = standInServer(newPath());
    const db = connect(createClient({ url: "http://127.0.0.1", fetch: server.fetch }));
    await db.exec(TABLE);
    server.requests = 0;
    expect(await db.batch([add(1), add(2), count])).toEqual([[], [], [{ "count(*)": 2 }]]);
    expect(server.requests).toBe(1);
  });

  test("a query outside a transaction does not wait for it", async () => {
    const db = connect(createClient({ url: "http://127.0.0.1", fetch: standInServer(newPath()).fetch }));
    await db.exec(TABLE);
    expect(await db.transaction((tx) => tx.run(add(1)).then(() => db.value(count)))).toBe(0);
  });

  test.each([
    ["hangs up", "connection", (response) => response.destroy()],
    ["is unavailable", "connection", (response) => response.writeHead(503).end()],
    ["refuses the token", "database", (response) => response.writeHead(401).end()],
  ])("a server that %s gives the code %s", async (_, code, answer) => {
    const server = createServer((_request, response) => answer(response));
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    try {
      const db = connect(createClient({ url: `http://127.0.0.1:${server.address().port}`, authToken: "hunter2" }));
      await expect(db.all(count)).rejects.toMatchObject({ code, message: expect.not.stringContaining("hunter2") });
    } finally {
      server.close();
      server.closeAllConnections();
    }
  });
});
