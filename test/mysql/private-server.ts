import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import mysql from "mysql2/promise";
import { onPath } from "../support/needs.ts";
import { run } from "../support/project.ts";

export const [MARIADBD, INSTALL_DB] = [onPath("mariadbd"), onPath("mariadb-install-db")];

/** A MariaDB server of the test's own, on a socket. Some random queries crash the server, so none may run on a shared one. */
export async function startPrivateServer() {
  const folder = mkdtempSync(join(tmpdir(), "typed-sql-mariadb-"));
  const socketPath = join(folder, "socket");
  const common = [
    "--no-defaults",
    `--user=${userInfo().username}`,
    `--datadir=${join(folder, "data")}`,
    "--innodb-log-file-size=8M",
    "--innodb-flush-log-at-trx-commit=2",
    "--debug-no-sync",
  ];
  const installed = await run(INSTALL_DB, [...common, "--auth-root-authentication-method=normal", "--skip-test-db"]);
  if (installed.code) throw new Error(installed.output);
  const options = [
    `--socket=${socketPath}`,
    "--skip-networking",
    "--skip-stack-trace",
    "--character-set-server=utf8mb4",
  ];
  const start = () => spawn(MARIADBD, [...common, ...options], { stdio: "ignore" });
  let child = start();

  const server = {
    url: `mysql://root@localhost/?socketPath=${encodeURIComponent(socketPath)}`,
    crashes: 0,
    /** Waits until it answers, and starts it again if it has crashed. */
    async ready() {
      for (;;) {
        if (child.exitCode !== null && child.exitCode < 128) throw new Error(`mariadbd ended with ${child.exitCode}`);
        if (child.signalCode || child.exitCode) [child, server.crashes] = [start(), server.crashes + 1];
        const connection = await mysql.createConnection({ socketPath, user: "root" }).catch(() => undefined);
        if (connection) return connection.destroy();
        await setTimeout(50);
      }
    },
    async stop() {
      if (child.kill("SIGKILL")) await once(child, "exit");
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await server.ready();
  return server;
}
