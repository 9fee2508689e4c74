import { createClient } from "@libsql/client";
import Database from "better-sqlite3";
import { sql } from "typed-sql-runtime";
import { connect } from "typed-sql-runtime/better-sqlite3";
import { connect as connectLibsql } from "typed-sql-runtime/libsql";
import { afterEach, describe, expect, test, vi } from "vitest";

const one = sql.unchecked`SELECT 1`;

afterEach(() => vi.restoreAllMocks());

describe.each([
  ["a synchronous driver", (options) => connect(new Database(":memory:"), options)],
  ["an asynchronous driver", (options) => connectLibsql(createClient({ url: ":memory:" }), options)],
])("onQuery on %s", (_, open) => {
  async function durations(isSet: boolean) {
    const events = [];
    const db = open({ logValues: true, onQuery: isSet ? (event) => events.push(event) : undefined });
    let time = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => (time += 1.5));
    await db.all(one);
    await db.batch([one]);
    for await (const row of db.iterate(one)) void row;
    const readings = clock.mock.calls.length;
    clock.mockRestore();
    return { readings, durations: events.map((event) => event.duration) };
  }

  test("the duration is the time between the query's start and end", async () => {
    expect(await durations(true)).toEqual({ readings: 6, durations: [1.5, 1.5, 1.5] });
  });

  test("unset, the clock is never read", async () => {
    expect(await durations(false)).toEqual({ readings: 0, durations: [] });
  });
});
