import type { Statement } from "../descriptor.ts";
import type { Outcome } from "./async-driver.ts";
import type { Scope } from "./async-scope.ts";

/**
 * Streams a statement's rows in batches. If the connection is wanted meanwhile, as by a query inside
 * the loop, the rest is read into memory and the connection is freed: waiting would never end.
 */
export async function* streamBatches<Options>(
  scope: Scope<Options>,
  statement: Statement,
  signal?: AbortSignal,
): AsyncGenerator<Outcome, void> {
  const { connection, release } = await scope.lease(signal);
  if (!connection.stream) {
    yield await connection.query(statement, signal).finally(release);
    return;
  }
  const cursor = connection.stream(statement, signal, scope.depth > 0);
  const ready: Outcome[] = [];
  let done = false;
  let failure: { error: unknown } | undefined;
  let last: Promise<void> = Promise.resolve();

  /** Steps of the cursor never overlap, and the last one frees the connection. */
  const queue = (step: () => Promise<IteratorResult<Outcome> | undefined>): Promise<void> =>
    (last = last.then(async () => {
      if (done) return;
      try {
        const next = await step();
        if (next && !next.done) return void ready.push(next.value);
      } catch (error) {
        failure = { error };
      }
      done = true;
      release();
    }));
  const isOpen = (): boolean => !done;

  let hurried = false;
  scope.lane?.whenWanted(async () => {
    if (hurried) return;
    hurried = true;
    while (isOpen()) await queue(() => cursor.next());
  });

  try {
    while (isOpen() || ready.length) {
      if (ready.length) yield ready.shift()!;
      else await queue(() => cursor.next());
    }
    if (failure) throw failure.error;
  } finally {
    await queue(async () => void (await cursor.return?.()));
  }
}
