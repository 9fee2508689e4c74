import { build } from "esbuild";
import { expect, test } from "vitest";
import { REPO } from "../support/project.ts";

/** The runtime's files that a browser bundle of this entry reads. */
async function filesOf(entry: string) {
  const stdin = {
    contents: `export * from "typed-sql-runtime"; export * from "typed-sql-runtime/${entry}";`,
    resolveDir: REPO,
  };
  const { metafile } = await build({ stdin, bundle: true, format: "esm", write: false, metafile: true });
  return Object.keys(metafile.inputs).join("\n");
}

test.each([
  ["better-sqlite3", /postgres|\/pg|replicas|async|lane/],
  ["replicas", /drivers\/|database\//],
  ["pg", /pglite|drivers\/postgres\.js|replicas|node_modules/],
  ["postgres", /drivers\/pg|replicas|node_modules/],
  ["pglite", /drivers\/(pg[-.]|postgres\.js)|replicas|node_modules/],
])("a bundle of /%s holds no other entry's code", async (entry, others) => {
  const files = await filesOf(entry);
  expect(files).toContain(`/${entry}.js`);
  expect(files).not.toMatch(others);
});
