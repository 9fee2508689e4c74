import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { describe, expect, test } from "vitest";
import { openSqlite } from "../support/sqlite.ts";
import { BUNDLERS } from "./bundlers.ts";
import { App, count, SCHEMA, TAGS } from "./fixture.ts";

const FILES = {
  "src/shared/columns.js": `${TAGS}export const columns = sqlFragment´id, title´;
export const cheap = (limit) => sqlFragment´price < #{limit}´;`,
  "src/by-id.sql": "SELECT title FROM book WHERE id = :id;\n",
  "src/unused.js": `${TAGS}export const prices = sql("prices")´SELECT price FROM book´;`,
  "src/main.js": `${TAGS}import { cheap, columns } from "~/columns.js";
export { default as byId } from "./by-id.sql";
export const find = (limit) => sql("find")´
  SELECT #{columns} FROM book
  WHERE #{cheap(Math.abs(limit))}´.valueOf(Date.now());
export const bare = sql´SELECT 1 AS one´;
export const after = () => JSON.stringify(1);`,
};

function positionIn(text: string, part: string) {
  const lines = text.slice(0, text.indexOf(part)).split("\n");
  return { line: lines.length, column: lines.at(-1)!.length };
}

describe.each(Object.entries(BUNDLERS))("%s", (_name, { build }) => {
  test("compiles through an alias, types the whole project, maps the code back and edits no source", async () => {
    const app = new App(FILES);
    const written = app.read("src/main.js")!;
    await build(app);

    const { find, byId } = await app.import("dist/main.js");
    const db = openSqlite(`${SCHEMA} INSERT INTO book VALUES (1, 'Emma', 5), (2, 'Ulysses', 20)`);
    expect(db.all(find(-10))).toEqual([{ id: 1, title: "Emma" }]);
    expect(db.all(byId, { id: 2 })).toEqual([{ title: "Ulysses" }]);
    expect(app.dts).toContain("type FindRow = {\n  id: number;\n  title: string;\n}");
    expect(app.dts).toContain("type PricesRow");
    expect(app.read("src/main.js")).toBe(written);

    const map = new TraceMap(app.read("dist/main.js.map")!);
    for (const part of ["Math.abs", "Date.now", "JSON.stringify"]) {
      const { source, line, column } = originalPositionFor(map, positionIn(app.read("dist/main.js")!, part));
      expect({ line, column }, part).toEqual(positionIn(written, part));
      expect(source).toMatch(/src\/main\.js$/);
      expect(map.sourcesContent![map.resolvedSources.indexOf(source!)]).toBe(written);
    }
  });

  test("fails with every error, each told once", async () => {
    const many = Array.from({ length: 12 }, (_, index) => `export const q${index} = sql´SELECT c${index} FROM book´;`);
    const app = new App({ ...FILES, "src/many.js": TAGS + many.join("\n") });
    app.edit("src/shared/columns.js", "title", "titel");
    app.edit("src/by-id.sql", "book", "boook");
    const { message } = await build(app).then(
      () => ({ message: "it was built" }),
      (error) => error,
    );
    expect(count(message, " error unknown-"), message).toBe(14);
    expect(message).toMatch(
      /^[ │]*src\/shared\/columns\.js:2:40 error unknown-column: .*"titel"\n[ │]+2 \| export.*\n[ │]+\| +\^{5} did you mean "title"\?\n[ │]+in the fragment columns, used by find at src\/main\.js:/m,
    );
    expect(message).toMatch(/^[ │]*src\/by-id\.sql:1:19 error unknown-table/m);
    expect(message).not.toMatch(/^\s+at .*:\d+:\d+/m);
  });
});
