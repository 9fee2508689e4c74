import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { BENCH, interleave, script, share, writeProject } from "../measure.js";
import { moduleAt, withQueries } from "../modules.js";
import { SCHEMA } from "../projects.js";

const COUNT = 2000;

/** Times the build of a project in which every `step`th module has SQL, with the plugin and without it. */
async function compare(name, step, rounds) {
  const module = (_, n) => [`src/m${n}.ts`, (n + 1) % step ? moduleAt(n, COUNT) : withQueries(n, COUNT)];
  const root = writeProject(name, {
    "schema.sql": SCHEMA,
    "index.html": '<script type="module" src="/src/main.ts"></script>',
    "src/main.ts": 'import { render0 } from "./m0";\ndocument.body.innerHTML = render0(0);',
    "src/db.ts": "export const db = globalThis.database;",
    "with.config.js": 'import typedSql from "unplugin-typed-sql/vite";\nexport default { plugins: [typedSql()] };',
    "without.config.js": "export default {};",
    ...Object.fromEntries(Array.from({ length: COUNT }, module)),
  });
  // The workspace's runtime is a link, and the plugin reads a linked package as source code. An installed one is a copy.
  for (const name of ["package.json", "dist"])
    cpSync(join(BENCH, "../packages/runtime", name), join(root, "node_modules/typed-sql-runtime", name), {
      recursive: true,
    });
  const vite = join(BENCH, "../node_modules/vite/bin/vite.js");
  const build = (config) => script([vite, "build", "-c", `${config}.config.js`, "--outDir", `dist/${config}`], root);
  rmSync(join(root, "dist"), { recursive: true, force: true });
  const { ratio } = await interleave({ with: build("with"), without: build("without") }, rounds);
  const assets = join(root, "dist/with/assets");
  const compiled = readFileSync(join(assets, readdirSync(assets)[0]), "utf8").match(/dialect:["`]sqlite/g) ?? [];
  assert.equal(compiled.length, 3 * Math.floor(COUNT / step));
  return ratio("with", "without");
}

const beside = "the same without the plugin";
share("`vite build` of 2,000 modules, 50 of them with three queries each", beside, await compare("vite", 40, 9));
share("`vite build` of 2,000 modules with no SQL", beside, await compare("vite-no-sql", Infinity, 7));
