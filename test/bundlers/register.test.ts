import { expect, test } from "vitest";
import { App, count, hasTools, TAGS } from "./fixture.ts";

const REGISTER = ["--import", "unplugin-typed-sql/register"];
const COLUMNS = `${TAGS}export const columns = sqlFragment´id, title´;`;

test("a script runs on Node.js alone, prints only its own output and writes nothing", async () => {
  const app = new App({
    "src/columns.js": COLUMNS,
    "src/count.sql": "SELECT count(*) AS n FROM book",
    "src/broken.js": `${TAGS}sql´SELECT nothing FROM nowhere´;`,
    "src/main.js": `${TAGS}import Database from "better-sqlite3";
import { readFileSync } from "node:fs";
import { connect } from "typed-sql-runtime/better-sqlite3";
import { columns } from "./columns.js";
import total from "./count.sql";
const db = connect(new Database(":memory:").exec(readFileSync("schema.sql", "utf8")));
console.log(JSON.stringify([db.one(sql´INSERT INTO book (title) VALUES (#{"Emma"}) RETURNING #{columns}´), db.value(total)]));`,
  });
  expect(await app.node(...REGISTER, "src/main.js")).toMatchObject({
    code: 0,
    output: '[{"id":1,"title":"Emma"},1]\n',
  });
  expect(app.dts).toBeUndefined();
});

test("invalid SQL stops the script, at its place", async () => {
  const app = new App({ "main.js": `${TAGS}console.log("ran"); sql´SELECT titel FROM book´;` });
  const { code, stdout, stderr } = await app.node(...REGISTER, "main.js");
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(count(stderr, "main.js:2:32 error unknown-column"), stderr).toBe(1);
});

test("CommonJS files are compiled too", async () => {
  const tags = 'const { sql, sqlFragment } = require("typed-sql-runtime");\n';
  const app = new App({
    "columns.cjs": `${tags}exports.columns = (n) => sqlFragment´id + #{n} AS next´;`,
    "query.cjs": `${tags}const { columns } = require("./columns.cjs"); exports.query = sql´SELECT #{columns(1)} FROM book´;`,
    "main.cjs": 'console.log(require("./query.cjs").query.values.length);',
  });
  expect((await app.node(...REGISTER, "main.cjs")).output).toBe("1\n");
});

test.runIf(hasTools()).each([
  ["before", [...REGISTER, "--import", "tsx"]],
  ["after", ["--import", "tsx", ...REGISTER]],
])("TypeScript runs with register %s tsx, and stack traces name the right line", async (_order, args) => {
  const app = new App({
    "src/columns.ts": COLUMNS,
    "src/main.ts": `${TAGS}import { columns } from "./columns";
const id: number = 1;
console.log(sql("one")´SELECT #{columns}
  FROM book WHERE id = #{id}´.values.length);
throw new Error("here");`,
  }).use("tsx");
  const { stdout, stderr } = await app.node("--enable-source-maps", ...args, "src/main.ts");
  expect(stdout, stderr).toBe("1\n");
  expect(stderr).toContain("src/main.ts:6:7");
});
