import { globSync } from "tinyglobby";
import typedSql from "unplugin-typed-sql/vite";
import { createLogger, createServer } from "vite";
import { expect, onTestFinished, vi } from "vitest";
import { type App, eventually } from "../bundlers/fixture.ts";

/** Starts a real dev server, and records what it logs, transforms and sends. With `options` false it adds no plugin. */
export async function serve(app: App, config = {}, options = {}) {
  const logs: string[] = [];
  const transformed: string[] = [];
  const log = (message: string) => void logs.push(message);
  const record = { name: "record", transform: (_code, id) => void transformed.push(id.replace(`${app.root}/`, "")) };
  const server = await createServer({
    root: app.root,
    configFile: false,
    cacheDir: app.path("node_modules/.vite"),
    customLogger: { ...createLogger("silent"), info: log, warn: log, error: log },
    // The runtime is linked here, and so would be transformed again by each server.
    ssr: { external: ["typed-sql-runtime"] },
    ...config,
    plugins: [...(config.plugins ?? []), options && typedSql(options), record],
    server: { host: "127.0.0.1", port: 0, ...config.server },
  });
  onTestFinished(() => server.close());
  await server.listen();
  const send = vi.spyOn(server.environments.client.hot, "send");
  const watching = (path: string) => eventually(() => expect(server.watcher._closers.has(path), path).toBe(true));
  if (server.config.server.watch !== null)
    for (const path of globSync("**", { cwd: server.config.root, absolute: true, ignore: ["**/node_modules", "dist"] }))
      await watching(path);
  return {
    server,
    logs,
    transformed,
    watching,
    sent: () => send.mock.calls.map(([payload]) => payload),
    url: server.resolvedUrls!.local[0],
  };
}
