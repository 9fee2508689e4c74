import { fileURLToPath, pathToFileURL } from "node:url";
import { cpSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { TestProject } from "../support/project.ts";
import type { Capability, Target } from "./suite/check.ts";

/** Compiles the suite with the plugin, together with a dialect's folder. `options` are the plugin's. */
export async function compileSuite(dialectFolder: URL, options = {}) {
  const project = new TestProject({}, fileURLToPath(dialectFolder));
  cpSync(fileURLToPath(new URL("suite", import.meta.url)), project.path("src"), { recursive: true });
  const path = await project.build("src/main.ts", options);
  const { checksFor, runCheck } = await import(pathToFileURL(path).href);
  return {
    project,
    /** The bundle, which imports only typed-sql-runtime. */
    path,
    schema: project.read("schema.sql")!,

    /** Adds a test for each check, which runs it in this process. */
    testHere(target: Target) {
      for (const check of checksFor(target.capabilities)) {
        // oxlint-disable-next-line vitest/expect-expect -- a check throws where it fails
        test(check.name, () => runCheck(check, target));
      }
    },

    /** Adds a test for each check. `run` gives what the bundle's `runChecks` gave in another runtime. */
    testElsewhere(capabilities: readonly Capability[], run: () => Promise<Record<string, string>>) {
      let results: Record<string, string>;
      beforeAll(async () => void (results = await run()));
      for (const { name } of checksFor(capabilities)) test(name, () => expect(results[name]).toBe("passed"));
    },
  };
}
