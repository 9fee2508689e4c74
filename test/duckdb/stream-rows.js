// Reads rows through `iterate` or `all`, and prints how many there were and the peak memory in MB.
// node test/duckdb/stream-rows.js <bundle that exports `rows(count)`> <method> <count>
import { pathToFileURL } from "node:url";
import { DuckDBInstance } from "@duckdb/node-api";
import { connect } from "typed-sql-runtime/duckdb";

const [bundle, method, count] = process.argv.slice(2);
const { rows } = await import(pathToFileURL(bundle).href);
const settings = { autoinstall_known_extensions: "false", autoload_known_extensions: "false" };
const db = connect(await (await DuckDBInstance.create(":memory:", settings)).connect());
const peak = () => Math.round(process.resourceUsage().maxRSS / 1024);

const before = peak();
let seen = 0;
for await (const { n, label } of await db[method](rows(Number(count)))) if (n === seen && label.length === 500) seen++;
console.log(JSON.stringify({ seen, before, after: peak() }));
