import Database from "better-sqlite3";

const FROM_WIRE = {
  null: () => null,
  integer: ({ value }) => BigInt(value),
  float: ({ value }) => value,
  text: ({ value }) => value,
  blob: ({ base64 }) => Buffer.from(base64, "base64"),
};

function toWire(value) {
  if (value === null) return { type: "null" };
  if (typeof value === "bigint") return { type: "integer", value: String(value) };
  if (typeof value === "object") return { type: "blob", base64: value.toString("base64") };
  return { type: typeof value === "number" ? "float" : "text", value };
}

const toError = ({ message, code }) => ({ message: `SQLite error: ${message}`, code: code?.split("_", 2).join("_") });

/** A writer waits its turn, for some seconds at most. */
async function whenFree(work) {
  for (let tries = 0; ; tries++) {
    try {
      return work();
    } catch (error) {
      if (error.code !== "SQLITE_BUSY" || tries === 5000) throw error;
      await new Promise((resolve) => setTimeout(resolve, 2));
    }
  }
}

class Stream {
  db;
  texts = new Map();

  constructor(path: string) {
    this.db = new Database(path, { timeout: 0 }).defaultSafeIntegers();
    this.db.pragma("synchronous = OFF");
  }

  query({ sql, sql_id, args = [] }) {
    return whenFree(() => {
      const statement = this.db.prepare(sql ?? this.texts.get(sql_id));
      const values = args.map((arg) => FROM_WIRE[arg.type](arg));
      const rows = statement.reader ? statement.raw().all(values) : (statement.run(values), []);
      const [changes, rowid] = this.db.prepare("SELECT changes(), last_insert_rowid()").raw().get();
      return {
        cols: statement.reader ? statement.columns().map(({ name }) => ({ name })) : [],
        rows: rows.map((row) => row.map(toWire)),
        affected_row_count: statement.readonly ? 0 : Number(changes),
        last_insert_rowid: statement.readonly ? null : String(rowid),
      };
    });
  }

  async batch(steps) {
    const [results, errors] = [steps.map(() => null), steps.map(() => null)];
    const holds = ({ type, step, cond }) => (type === "not" ? !holds(cond) : !!results[step]);
    for (const [index, { condition, stmt }] of steps.entries()) {
      if (condition && !holds(condition)) continue;
      await this.query(stmt).then(
        (result) => (results[index] = result),
        (error) => (errors[index] = toError(error)),
      );
    }
    return { step_results: results, step_errors: errors };
  }

  async answer({ type, stmt, batch, sql, sql_id }) {
    if (type === "execute") return { type, result: await this.query(stmt) };
    if (type === "batch") return { type, result: await this.batch(batch.steps) };
    if (type === "sequence") this.db.exec(sql);
    if (type === "store_sql") this.texts.set(sql_id, sql);
    if (type === "close") this.db.close();
    return { type };
  }
}

/**
 * A stand-in for a libSQL server, as a `fetch` for the real HTTP client. It answers version 2 of the
 * protocol from a SQLite file, so it tests our side of a remote connection and says nothing of Turso's.
 */
export function standInServer(path: string) {
  const streams: Stream[] = [];
  const server = {
    requests: 0,
    async fetch(request: Request) {
      server.requests++;
      const { baton, requests } = await request.json();
      const id = baton ?? String(streams.push(new Stream(path)) - 1);
      const results = [];
      for (const each of requests) {
        results.push(
          await streams[id].answer(each).then(
            (response) => ({ type: "ok", response }),
            (error) => ({ type: "error", error: toError(error) }),
          ),
        );
      }
      return Response.json({ baton: streams[id].db.open ? id : null, base_url: null, results });
    },
  };
  return server;
}
