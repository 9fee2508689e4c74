import { asyncDatabase } from "../database/async.ts";
import { mayBegin } from "../database/scripts.ts";
import type { AsyncDatabase, RunResult } from "../database/types.ts";
import type { Descriptor, Statement } from "../descriptor.ts";
import { fail } from "../error.ts";
import { POSTGRES, PostgresConnection, worthPreparing } from "./postgres/connection.ts";
import { isReadOnly, LEFT_OPEN } from "./postgres/errors.ts";
import { Route3, type Sql3 } from "./postgres/js-3.ts";
import { Route4, type Sql4 } from "./postgres/js-4.ts";
import type { Reply, Request, Reserved, Route, Sent } from "./postgres/js-route.ts";
import type { PostgresConnectOptions, PostgresTransactionOptions } from "./postgres/options.ts";
import { changesOf, PostgresOutcome } from "./postgres/outcome.ts";
import { isText, uncheckedTexts } from "./postgres/parameters.ts";

export type { PostgresTransactionOptions };

/** What `postgres()` returns, or the `sql` of its `reserve` or `begin`. */
interface PostgresJs {
  unsafe(text: string): PromiseLike<unknown>;
  typed(value: string, oid: number): unknown;
}

/** What only the first of those has. */
interface Pool {
  readonly options?: { readonly max: number; readonly queue_timeout?: number };
  readonly reserve?: unknown;
}

interface Settings {
  readonly prepare: boolean;
  /** The pool's size. Unset where the client is a connection that the user holds. */
  readonly max: number | undefined;
}

const REPEAT_CANCEL_MS = 200;
const COPY = /^\s*copy\b/i;

/** Waits for its last cancel request to land, which could otherwise stop the next statement. */
async function cancellable({ reply, cancel }: Sent, signal: AbortSignal): Promise<Reply> {
  let settled = false;
  let request: Promise<unknown> | undefined;
  let repeat: ReturnType<typeof setTimeout> | undefined;
  // The server drops a request that arrives before the statement has started.
  const again = (): unknown => settled || (repeat = setTimeout(abort, REPEAT_CANCEL_MS));
  const abort = (): void => void (request = cancel().then(again, again));
  signal.addEventListener("abort", abort);
  try {
    return await reply;
  } finally {
    settled = true;
    clearTimeout(repeat);
    signal.removeEventListener("abort", abort);
    await request;
  }
}

/** Plain statements go to the pool, which pipelines them. Anything else has a connection to itself. */
class PostgresJsConnection extends PostgresConnection {
  private route: Route;
  private readonly settings: Settings;
  private reserved: Reserved | undefined;
  /** The connection is the user's: they hold it, or have begun a transaction on their pool of one. */
  private theirs: boolean;
  private began = false;
  private demoted = false;

  constructor(route: Route, settings: Settings) {
    super();
    this.route = route;
    this.settings = settings;
    this.theirs = !settings.max;
  }

  async reserve(): Promise<this> {
    if (this.reserved || this.theirs) return this;
    // Giving the connection back would roll the user's transaction back.
    this.theirs = this.settings.max === 1 && (await this.route.hasTransaction());
    if (!this.theirs) this.route = this.reserved = await this.route.reserve();
    return this;
  }

  private async send(request: Request, signal?: AbortSignal): Promise<Reply> {
    signal?.throwIfAborted();
    try {
      const sent = this.route.send(request);
      const reply = await (signal ? cancellable(sent, signal) : sent.reply);
      if (this.reserved && !this.began && /^(BEGIN|START)/.test(reply.command ?? "")) fail(...LEFT_OPEN);
      return reply;
    } catch (error) {
      if (!this.readOnly && !this.theirs && isReadOnly(error)) {
        // On a pool of one, the user may have begun a read-only transaction.
        const shared = !this.reserved && this.settings.max === 1;
        this.demoted = !shared || !(await this.route.hasTransaction().catch(() => true));
      }
      throw error;
    }
  }

  async query(statement: Statement, signal?: AbortSignal): Promise<PostgresOutcome> {
    const { text, params, shape } = statement;
    const copies = COPY.test(text);
    // The statements that are pipelined behind one of these would be caught up in it.
    if (copies || (this.settings.max !== 1 && !(shape as Descriptor).reads && mayBegin(text))) await this.reserve();
    const values = params.every(isText) ? params : await uncheckedTexts(params, () => this.route.parameterTypes(text));
    // postgres.js recovers from a statement that a schema change made stale, but only outside a transaction.
    const prepare = this.settings.prepare && !this.began && !this.theirs && worthPreparing(statement);
    // It can only call off a COPY in the simple protocol.
    const request = { text, values: copies ? undefined : values, prepare, describe: !(shape.row && shape.tuple) };
    const { rows, fields, command, count } = await this.send(request, signal);
    return new PostgresOutcome(rows, fields, changesOf(`${command} ${count}`));
  }

  async exec(script: string): Promise<void> {
    await this.reserve();
    await this.send({ text: script });
    if (this.reserved && !this.began && this.inTransaction()) fail(...LEFT_OPEN);
  }

  async hasTransaction(): Promise<boolean> {
    await this.reserve();
    // A connection that we reserved came to us outside a transaction, and is closed if it goes back inside one.
    return this.theirs && this.route.hasTransaction();
  }

  protected async start(modes: string): Promise<boolean> {
    if (await this.hasTransaction()) return false;
    this.began = true;
    await this.send({ text: `BEGIN ${modes}` });
    return true;
  }

  protected async finish(command: string): Promise<boolean> {
    return this.inTransaction() && (await this.send({ text: command })).command === "COMMIT";
  }

  inTransaction(): boolean {
    return this.route.inTransaction();
  }

  sever(): void {
    this.reserved?.sever();
  }

  release(): void {
    if (this.demoted) this.route.retire();
    this.reserved?.release();
  }
}

/**
 * V8 keeps the class of postgres.js's queries in a slow form, in which it tries again and again to optimize the
 * constructor, and fails each time. That adds half to the CPU time of a small query. Extending the class ends that form.
 */
function letV8Optimize(query: object): void {
  // A bundler would drop a class that nothing is done with.
  Object.freeze(class extends (query.constructor as new () => object) {});
}

/** Gives the way to reach the client, by what its version can do. */
function routeTo(client: PostgresJs & Pool): () => Route {
  // A query that is never awaited is never sent.
  const query = client.unsafe("");
  letV8Optimize(query);
  if ("parsers" in query && "transform" in query) return () => new Route4(client as unknown as Sql4);
  const sql = client as unknown as Sql3;
  if (!("canceller" in query) || (client.options && !client.reserve)) {
    fail("connection", "postgres.js must be 3.4, or 4.2 or later; run: npm install postgres@latest");
  }
  if (sql.options?.transform.row.from) {
    fail("connection", "postgres.js 3 cannot turn transform.row off for one query; remove it, or use version 4");
  }
  return () => new Route3(sql, (client.options?.max ?? 1) > 1);
}

/**
 * Wraps a postgres.js instance. Its types and transforms are not used, and apply to its own queries as before.
 *
 * @example
 * const db = connect(postgres(process.env.DATABASE_URL));
 */
export function connect<Client extends PostgresJs>(
  client: Client,
  options: PostgresConnectOptions = {},
): AsyncDatabase<Client, RunResult, PostgresTransactionOptions> {
  const route = routeTo(client);
  const pool = (client as Pool).reserve ? (client as Pool).options : undefined;
  const settings = { prepare: options.prepare !== false, max: pool?.max };
  const acquire = (signal?: AbortSignal): PostgresJsConnection | Promise<PostgresJsConnection> => {
    const connection = new PostgresJsConnection(route(), settings);
    // A cancel request stops whichever statement is running, which in a pipeline could be another caller's.
    return signal ? connection.reserve() : connection;
  };
  const queue = { timeout: (pool?.queue_timeout ?? 0) * 1000 };
  return asyncDatabase(client, { ...POSTGRES, single: !pool || pool.max === 1, queue, acquire }, options);
}
