import { fail } from "../../error.ts";
import { type Exchange, type ExchangeClass, exchangeClass, type Wire, type WireClient } from "./pg-protocol.ts";
import type { PostgresError } from "./errors.ts";
import type { ParameterText } from "./parameters.ts";

const MAX_PREPARED = 256;
/** What a statement that no longer fits the schema, or is gone from the server, fails with when it is bound. */
const STALE = /^(0A|22|26|42)/;
/** Any other command may change the schema, or give up locks that kept it from changing. */
const KEEPS_SCHEMA = /^(SELECT|INSERT|UPDATE|DELETE|MERGE|FETCH|SAVEPOINT|RELEASE)/;

interface Prepared {
  readonly name: string;
  /** The epoch in which it was parsed. */
  readonly epoch: number;
}

/** What we know of one connection to the server, however many times its client is wrapped. */
export class Session {
  readonly client: WireClient;
  /** "I" outside a transaction, "T" inside one, "E" inside one that has failed. Before 8.21, pg does not say until we have listened. */
  status: string | undefined;
  /** The connection has ended, or a statement that timed out may still be running on it. */
  lost = false;
  /** How many of our exchanges await their answer. */
  pending = 0;
  private readonly Exchange: ExchangeClass;
  private readonly prepared = new Map<string, Prepared>();
  /** Names to close on the server, with the next statement. */
  private readonly dropped: string[] = [];
  // Behind a pooler, another process's statement of the same name would run in place of ours.
  private readonly prefix = `typed_sql_${Math.random().toString(36).slice(2)}_`;
  private names = 0;
  /** Stays the same while a transaction's locks keep the tables that it has used from changing. */
  private epoch = 0;
  /** The texts that have run without a name in this epoch. */
  private readonly ranOnce = new Set<string>();
  private bound = false;
  private types: readonly number[] = [];
  private onReady: (() => void) | undefined;

  constructor(client: WireClient) {
    const wire =
      client.connection ?? fail("connection", "expected a Pool or a Client of pg; pg-native is not supported");
    // Older versions parse the protocol themselves, into messages of another shape.
    if ("parseMessage" in wire) fail("connection", "pg must be 8.2 or later; run: npm install pg@latest");
    this.client = client;
    this.status = client.getTransactionStatus?.() ?? undefined;
    this.Exchange = exchangeClass(client);
    wire.on("bindComplete", () => (this.bound = true));
    wire.on("parameterDescription", (message: { dataTypeIDs: number[] }) => (this.types = message.dataTypeIDs));
    wire.on("commandComplete", ({ text }: { text: string }) => {
      if (KEEPS_SCHEMA.test(text)) return;
      this.epoch++;
      this.ranOnce.clear();
    });
    wire.on("readyForQuery", ({ status }: { status: string }) => {
      this.status = status;
      this.lost = false;
      this.ready();
    });
    // With no listener, a connection that the server ends between two statements would end the process.
    for (const event of ["error", "end"]) {
      client.on(event, () => {
        this.lost = true;
        this.ready();
      });
    }
  }

  private ready(): void {
    const { onReady } = this;
    this.onReady = undefined;
    onReady?.();
  }

  /** Waits out queries that the user sent on the client directly. */
  async idle(): Promise<void> {
    while (this.client.readyForQuery === false && !this.lost) await new Promise<void>((next) => (this.onReady = next));
  }

  /** Whether a transaction is open, once the user's own queries have run. */
  async hasTransaction(): Promise<boolean> {
    await this.idle();
    if (!this.status) await this.script(";");
    return this.status !== "I";
  }

  private exchange(text: string, values: ParameterText[] | undefined, write: (wire: Wire) => void): Promise<Exchange> {
    return new Promise((resolve, reject) => {
      let answered = false;
      const exchange = new this.Exchange(text, values, write, (error) => {
        if (!answered) this.pending--;
        answered = true;
        if (!error) return resolve(exchange);
        if (!(error as PostgresError).severity) this.lost = true;
        // pg reports an error at once; only what follows tells whether the connection survived it.
        if (this.lost) reject(error);
        else this.onReady = () => reject(error);
      });
      this.pending++;
      this.client.query(exchange);
    });
  }

  script(text: string): Promise<Exchange> {
    return this.exchange(text, undefined, (wire) => wire.query(text));
  }

  async parameterTypes(text: string): Promise<readonly number[]> {
    await this.exchange(text, [], (wire) => {
      wire.parse({ text, name: "" });
      wire.describe({ type: "S", name: "" });
      wire.sync();
    });
    return this.types;
  }

  /** `describe` asks for the columns' names and types, which a compiled decoder does without. */
  async run(
    text: string,
    values: ParameterText[],
    prepare: boolean,
    describe: boolean,
    signal?: AbortSignal,
  ): Promise<Exchange> {
    let reused = false;
    try {
      return await this.exchange(text, values, (wire) => {
        const known = prepare ? this.usable(text) : undefined;
        const name = known ?? (prepare && this.worthNaming(text) ? this.add(text) : "");
        reused = !!known;
        this.bound = false;
        while (this.dropped.length) wire.close({ type: "S", name: this.dropped.pop()! });
        if (!known) wire.parse({ text, name });
        wire.bind({ statement: name, values });
        if (describe) wire.describe({ type: "P", name: "" });
        wire.execute();
        wire.sync();
      });
    } catch (error) {
      if (this.bound) throw error;
      // Nothing ran, as it failed before it was bound.
      this.drop(text);
      const stale = reused && this.status === "I" && STALE.test(String((error as PostgresError).code));
      if (!stale || signal?.aborted) throw error;
      return this.run(text, values, prepare, describe);
    }
  }

  /** A stale statement would fail a whole transaction, so each transaction parses its statements anew. */
  private usable(text: string): string | undefined {
    const known = this.prepared.get(text);
    return known && (this.status === "I" || known.epoch === this.epoch) ? known.name : undefined;
  }

  /** A name costs the server more than one run gains, and most statements of a transaction run only once in it. */
  private worthNaming(text: string): boolean {
    if ((this.status ?? "I") === "I" || this.ranOnce.delete(text)) return true;
    if (this.ranOnce.size < MAX_PREPARED) this.ranOnce.add(text);
    return false;
  }

  private add(text: string): string {
    this.drop(text);
    if (this.prepared.size >= MAX_PREPARED) this.drop(this.prepared.keys().next().value!);
    const name = this.prefix + ++this.names;
    this.prepared.set(text, { name, epoch: this.epoch });
    return name;
  }

  private drop(text: string): void {
    const known = this.prepared.get(text);
    if (known) this.dropped.push(known.name);
    this.prepared.delete(text);
  }
}

const sessions = new WeakMap<object, Session>();

export function sessionOf(client: object): Session {
  let session = sessions.get(client);
  if (!session) sessions.set(client, (session = new Session(client as WireClient)));
  return session;
}
