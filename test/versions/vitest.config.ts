// Runs the drivers' own test files again, with each package's name standing for another version of it.
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { shared } from "../../vitest.config.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));
const installed = (name: string) => fileURLToPath(import.meta.resolve(name));

const driversAt = (age: string) => ({
  pg: `pg-${age}`,
  postgres: `postgres-${age}`,
  "mysql2/promise": `mysql2-${age}/promise`,
  "@electric-sql/pglite": `pglite-${age}`,
  "@duckdb/node-api": `duckdb-${age}`,
  "@libsql/client": `libsql-${age}`,
});

function project(name: string, packages: Record<string, string>, files: string[]) {
  const alias = Object.entries(packages).map(([find, other]) => ({
    find: new RegExp(`^${find}$`),
    replacement: installed(other),
  }));
  const include = files.map((file) => `test/${file}.test.ts`);
  return {
    root,
    resolve: { alias },
    test: {
      ...shared,
      name,
      include,
      exclude: [],
      testTimeout: 60_000,
      hookTimeout: 60_000,
      env: { DRIVERS: name },
    },
  };
}

const CONFORMANCE = ["versions/postgres", "versions/sqlite", "mysql/conformance", "duckdb/conformance", "duckdb/bulk"];
const BEHAVIOUR = ["postgres-drivers/server", "faults/*"];

export default defineConfig({
  root,
  test: {
    // Much of the time is spent waiting for servers.
    maxWorkers: 3,
    projects: [
      project("oldest", driversAt("oldest"), [...CONFORMANCE, ...BEHAVIOUR]),
      project("newest", driversAt("newest"), [...CONFORMANCE, "versions/others"]),
      project("postgres.js 3", { postgres: "postgres-3-newest" }, BEHAVIOUR),
    ],
  },
});
