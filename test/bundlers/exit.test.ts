import { describe, expect, test } from "vitest";
import { hasPostgres, runOn, scratchDatabase } from "../support/postgres.ts";
import { BUNDLERS } from "./bundlers.ts";
import { App, eventually, SCHEMA, TAGS } from "./fixture.ts";

// A connection to a server is the engine that would keep a process alive.
describe.runIf(hasPostgres()).each(Object.entries(BUNDLERS))("%s", (_name, { build, watch }) => {
  test("leaves no connection after a build, a failed build or a watch", async () => {
    const url = await scratchDatabase(SCHEMA);
    const main = `${TAGS}export const query = sql("q")´SELECT title FROM book´;`;
    const app = new App({ "schema.sql": undefined, ".env": `DATABASE_URL=${url}`, "src/main.js": main });
    const others =
      "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()";
    const expectClosed = () => eventually(async () => expect(await runOn(url, others)).toEqual([]));

    await build(app);
    expect(app.dts).toContain("type QRow");
    await expectClosed();
    for (const broken of [main.replace("title", "titel"), `import "./missing.js";${main}`]) {
      app.put({ "src/main.js": broken });
      await expect(build(app)).rejects.toThrow(/titel|missing/);
      await expectClosed();
    }
    app.put({ "src/main.js": main });
    let ended = false;
    const close = await watch(app, () => (ended = true));
    await eventually(() => expect(ended).toBe(true)).finally(close);
    await expectClosed();
  });
});
