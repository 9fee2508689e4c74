import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { available, onPath } from "../support/needs.ts";
import { runOn } from "../support/postgres.ts";
import { PATIENTLY, SERVER_DRIVERS, sql } from "./clients.ts";
import { INITDB, removeServers, startCluster } from "./processes.ts";

const OPENSSL = onPath("openssl");
const TLS = { ssl: { rejectUnauthorized: false } };
const sleep = sql`SELECT pg_sleep(600)`;

describe.runIf(available("PostgreSQL's server programs and openssl", INITDB && OPENSSL))("on a server with TLS", () => {
  let server;
  beforeAll(async () => {
    server = await startCluster("secure");
    await server.stop();
    const certificate = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout data/server.key -out data/server.crt";
    await server.runTool(OPENSSL, certificate.split(" "));
    appendFileSync(join(server.folder, "data/postgresql.conf"), "ssl = on\n");
    await server.start();
  });
  afterAll(removeServers);

  async function open(name: string, settings) {
    const { db, close } = await SERVER_DRIVERS[name](server.url, settings);
    onTestFinished(close);
    return db;
  }

  async function startSleeping(db, signal: AbortSignal) {
    const running = db.all(sleep, { signal }).catch((error) => error);
    const sleeper = "SELECT pid, ssl FROM pg_stat_activity JOIN pg_stat_ssl USING (pid) WHERE wait_event = 'PgSleep'";
    return { running, backend: await vi.waitUntil(async () => (await runOn(server.url, sleeper))[0], PATIENTLY) };
  }

  test.each(Object.keys(SERVER_DRIVERS))("%s cancels a statement", async (name) => {
    const controller = new AbortController();
    const { running, backend } = await startSleeping(await open(name, TLS), controller.signal);
    controller.abort();
    expect(backend.ssl).toBe(true);
    expect(await running).toMatchObject({ code: "aborted", cause: { code: "57014" } });
  });

  test.each(["pg Pool", "postgres.js"])("%s reports a certificate that it does not trust", async (name) => {
    const db = await open(name, { ssl: true });
    await expect(db.all(sql`SELECT 1`)).rejects.toMatchObject({ code: "connection" });
  });

  test("pg gives up a connection whose server does not answer a cancel request", async () => {
    const db = await open("pg Pool", { max: 1 });
    const controller = new AbortController();
    const { running, backend } = await startSleeping(db, controller.signal);
    process.kill(backend.pid, "SIGSTOP");
    onTestFinished(() => void process.kill(backend.pid, "SIGCONT"));
    vi.useFakeTimers({ toFake: ["setTimeout"] });
    controller.abort();
    vi.advanceTimersByTime(5000).useRealTimers();
    expect(await running).toMatchObject({ code: "aborted" });
    expect(await db.value(sql`SELECT pg_backend_pid()`)).not.toBe(backend.pid);
  });
});
