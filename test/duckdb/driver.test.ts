import { fileURLToPath } from "node:url";
import { connect } from "typed-sql-runtime/duckdb";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { run } from "../support/project.ts";
import { duckdbProject, openDuckdb, OPTIONS } from "./support.ts";

const project = duckdbProject(`
  export const add = (id) => sql´INSERT INTO author (id, name) VALUES (#{id}, 'x')´;
  export const addAll = (rows) => sql´INSERT INTO author #{sql.values(rows)} RETURNING id´;
  export const rename = (name) => sql´UPDATE author SET name = #{name} WHERE id = 1´;
  export const count = sql´SELECT count(*) AS n FROM author´;
  export const rows = (count) => sql´SELECT n, lpad(n::TEXT, 500, 'x') AS label FROM range(#{count}) r(n)´;
  export const failsLate = sql´SELECT if(n < 300000, n, error('late')) AS n FROM range(400000) r(n)´;
  export const pivot = sql´PIVOT book ON title USING count(*) GROUP BY author_id ORDER BY 1´;
  export const widen = sql´ALTER TABLE author ADD COLUMN seen TIMESTAMP DEFAULT now()´;
  export const authors = sql´FROM author WHERE id = 2´;`);
const { add, addAll, rename, count, rows, failsLate, pivot, widen, authors } = await project.load(
  "src/main.ts",
  OPTIONS,
);

let db, client, instance, close;
beforeEach(async () => void ({ db, client, instance, close } = await openDuckdb()));
afterEach(() => close());

const ignore = () => {};
const ENDED = { code: "transaction-closed" };

describe("transactions", () => {
  test("a nested one joins the outer one", async () => {
    const work = async (tx) => {
      await tx.transaction((inner) => inner.run(add(3)));
      await tx.batch([add(4)]);
    };
    await expect(db.transaction((tx) => work(tx).then(() => Promise.reject(new Error("no"))))).rejects.toThrow("no");
    expect(await db.value(count)).toBe(2);
    await db.transaction(work);
    expect(await db.value(count)).toBe(4);
  });

  test("a nested one that fails rolls the whole back, even if its error is caught", async () => {
    const whole = db.transaction(async (tx) => {
      await tx.run(add(3));
      await tx.transaction((inner) => inner.run(add(4)).then(() => Promise.reject(new Error("no")))).catch(ignore);
      await expect(tx.run(add(5))).rejects.toMatchObject(ENDED);
    });
    await expect(whole).rejects.toMatchObject(ENDED);
    expect(await db.value(count)).toBe(2);
  });

  test("one that DuckDB has aborted is not reported as committed", async () => {
    const whole = db.transaction(async (tx) => {
      await tx.run(add(3));
      await tx.run(add(1)).catch(ignore);
    });
    await expect(whole).rejects.toMatchObject(ENDED);
    expect(await db.value(count)).toBe(2);
  });

  test("a conflict with another connection is busy, and a key taken meanwhile a violation", async () => {
    const other = connect(await instance.connect());
    await db.transaction(async (tx) => {
      await tx.run(rename("first"));
      await expect(other.run(rename("second"))).rejects.toMatchObject({ code: "busy" });
    });
    const late = db.transaction((tx) => tx.run(add(987654)).then(() => other.run(add(987654))));
    await expect(late).rejects.toMatchObject({
      code: "unique-violation",
      message: expect.not.stringContaining("987654"),
    });
    other.client.closeSync();
  });
});

describe("iterate", () => {
  async function drain(iterator) {
    let seen = 0;
    while (!(await iterator.next()).done) seen++;
    return seen;
  }

  test("a query that fails late is an error, not a short result", async () => {
    await expect(drain(db.iterate(failsLate))).rejects.toMatchObject({ code: "database" });
    expect(await db.value(count)).toBe(2);
  });

  test("so is one that a query on the bare client has cut off", async () => {
    const iterator = db.iterate(rows(100_000));
    await iterator.next();
    await client.run("SELECT 1");
    await expect(drain(iterator)).rejects.toMatchObject({ code: "database" });
  });

  test("leaving a write's rows early does not undo it", async () => {
    const iterator = db.iterate(addAll([3, 4].map((id) => ({ id, name: "x" }))));
    await iterator.next();
    await iterator.return();
    expect(await db.value(count)).toBe(4);
  });

  test("a million rows of 500 bytes take less than half of their size", { timeout: 120_000 }, async () => {
    const program = fileURLToPath(new URL("stream-rows.js", import.meta.url));
    const { output } = await run(process.execPath, [program, project.path("dist/bundle-1.mjs"), "iterate", "1000000"]);
    const { seen, before, after } = JSON.parse(output);
    expect(seen).toBe(1_000_000);
    expect(after - before).toBeLessThan(250);
  });
});

test("a PIVOT gives the columns that the data has now, under every method", async () => {
  await db.exec("UPDATE book SET title = '__proto__' WHERE id = 2");
  expect(await db.arrays(pivot)).toEqual([
    [1, 1, 0],
    [9, 0, 1],
  ]);
  expect(Object.keys((await db.iterate(pivot).next()).value)).toEqual(["author_id", "Roots", "__proto__"]);
  expect((await db.transaction((tx) => tx.all(pivot))).length).toBe(2);
});

test("FROM-first finds its columns by name in a table that has changed", async () => {
  await db.run(widen);
  await db.exec("CREATE OR REPLACE TABLE author AS SELECT seen, home, mood, mail, name, id FROM author");
  expect(await db.one(authors)).toEqual({ id: 2, name: "Birch", mail: null, mood: "calm", home: null });
});

test("a closed connection and an instance are each a clear error", async () => {
  expect(() => connect(instance)).toThrow("instance.connect()");
  client.closeSync();
  await expect(db.all(count)).rejects.toMatchObject({ code: "connection" });
});
