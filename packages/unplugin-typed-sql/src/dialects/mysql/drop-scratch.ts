// A program of its own. It drops a scratch database once its input ends, which happens however its parent dies.
import { text } from "node:stream/consumers";

const { folder, options, name } = JSON.parse(await text(process.stdin));
const { loadDriver, Server } = await import("./server.ts");
const server = await Server.connect(await loadDriver(folder), options);
await server.rows(`DROP DATABASE IF EXISTS ${name}`).finally(() => server.close());
