import type { AsyncDatabase } from "./database/types.ts";
import type { Descriptor } from "./descriptor.ts";
import type { SqlError } from "./error.ts";
import { siteOf } from "./fragment.ts";
import type { Query } from "./types.ts";

const READ_METHODS = ["all", "arrays", "get", "one", "value", "run"] as const;
/** How long a replica that was unreachable is passed over, so that reads do not each wait for its time-out. */
const REST_MS = 5000;

type ReadMethod = (typeof READ_METHODS)[number];

/** What `connect` gives for an asynchronous driver. */
type Routable = Pick<AsyncDatabase, ReadMethod | "iterate">;
/** The arguments are passed on as they came. */
type Call = [query: Query];

interface Server {
  readonly db: Routable;
  restsUntil: number;
}

function isRead(query: unknown): boolean {
  return (siteOf(query) as Descriptor | undefined)?.reads === true;
}

/** Whether another server may succeed. A standby cancels a read that holds up its recovery, which is `busy`. */
function movesOn(error: unknown, server: Server): boolean {
  const code = (error as SqlError | undefined)?.code;
  if (code === "connection") server.restsUntil = performance.now() + REST_MS;
  return code === "connection" || code === "busy";
}

/**
 * Sends each query that the compiler proved read-only to the replicas in turn, and everything else
 * to the primary. A replica may lag: use `db.primary` to read what was just written.
 *
 * @example
 * const db = withReplicas(connect(primaryPool), [connect(replicaPool)]);
 */
export function withReplicas<Db extends Routable>(
  primary: Db,
  replicas: readonly Routable[],
): Db & { readonly primary: Db } {
  const servers = replicas.map((db): Server => ({ db, restsUntil: 0 }));
  const fallback: Server = { db: primary, restsUntil: 0 };
  let turn = 0;

  function candidates(): Server[] {
    const now = performance.now();
    const awake = servers.filter((server) => server.restsUntil <= now);
    const first = turn++ % (awake.length || 1);
    const resting = servers.filter((server) => server.restsUntil > now);
    return [...awake.slice(first), ...awake.slice(0, first), fallback, ...resting];
  }

  async function read<T>(attempt: (db: Routable) => Promise<T>): Promise<T> {
    let failure: unknown;
    for (const server of candidates()) {
      try {
        const result = await attempt(server.db);
        server.restsUntil = 0;
        return result;
      } catch (error) {
        if (!movesOn(error, server)) throw error;
        if (server === fallback) failure = error;
      }
    }
    throw failure;
  }

  /** Once a row has been given out, starting again elsewhere would repeat it. */
  async function* iterate(args: Call): AsyncGenerator<unknown, void> {
    const [rows, first] = await read(async (db) => {
      const opened = db.iterate(...args);
      return [opened, await opened.next()] as const;
    });
    try {
      if (first.done) return;
      yield first.value;
      yield* rows;
    } finally {
      await rows.return();
    }
  }

  const routed = READ_METHODS.map((name) => [
    name,
    (...args: Call) => {
      const run = (db: Routable): Promise<unknown> => Reflect.apply(db[name], db, args);
      return isRead(args[0]) ? read(run) : run(primary);
    },
  ]);
  return {
    ...primary,
    ...Object.fromEntries(routed),
    iterate: (...args: Call) => (isRead(args[0]) ? iterate(args) : primary.iterate(...args)),
    primary,
  };
}
