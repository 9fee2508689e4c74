// Starts a dev server whose watcher is still listing `src` when the types are written, and then deletes them.
import { once } from "node:events";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

async function until(test, what) {
  for (let tries = 0; !test(); tries++) {
    if (tries > 800) throw new Error(`never ${what}`);
    await sleep(25);
  }
}

const { lstat } = fs;
const held = [];
let holding = true;
fs.lstat = (path, ...rest) =>
  holding && String(path).endsWith("books.ts") ? held.push(() => lstat(path, ...rest)) : lstat(path, ...rest);
syncBuiltinESMExports();

const { createServer } = await import("vite");
const { default: typedSql } = await import("unplugin-typed-sql/vite");
const server = await createServer({
  configFile: false,
  plugins: [{ name: "wait", configureServer: () => until(() => held.length, "listed") }, typedSql()],
  server: { host: "127.0.0.1", port: 0 },
});
await server.listen();

const dts = resolve("src/typed-sql.d.ts");
const watched = () => until(() => server.watcher._closers.has(dts), "watched");
await watched();
holding = false;
for (const release of held) release();
await once(server.watcher, "unlink");
await watched();
fs.rmSync(dts);
await until(() => fs.existsSync(dts), "written again");
await server.close();
console.log("the types came back");
