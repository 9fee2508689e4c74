import { defineConfig } from "vitest/config";

const NOT_TESTS = ["test/fixtures/**", "test/toolchains/**", "test/tools/**", "test/versions/**"];

/** Suites that start frameworks, other runtimes or servers of their own, or that generate much work for a server. */
const SLOW = [
  "test/bundlers/frameworks.test.ts",
  "test/conduit.test.ts",
  "test/conformance/sqlite.test.ts",
  "test/dev/overlay.test.ts",
  "test/init/command.test.ts",
  "test/{faults,package,serverless,tls}/**/*.test.ts",
  "test/{duckdb,mysql,postgres}/property.test.ts",
  "test/postgres/values.test.ts",
  "test/property/round-trip.test.ts",
];

export const shared = {
  // The default leaves one core idle, which on two cores is half of them.
  maxWorkers: "100%",
  setupFiles: ["test/support/setup.ts"],
  onConsoleLog: (text: string) => !text.startsWith("[typed-sql] "),
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // The built packages and the bundles under test are loaded by Node.js itself, as they are for users.
  server: { deps: { external: [/\/packages\/[^/]+\/(dist|lib)\//, /\/\.tmp\//] } },
};

export default defineConfig({
  test: {
    ...shared,
    projects: [
      { extends: true, test: { name: "main", include: ["test/**/*.test.ts"], exclude: [...NOT_TESTS, ...SLOW] } },
      { extends: true, test: { name: "slow", include: SLOW, exclude: NOT_TESTS } },
    ],
  },
});
