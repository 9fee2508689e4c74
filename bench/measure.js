import { spawnSync } from "node:child_process";
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const BENCH = fileURLToPath(new URL(".", import.meta.url));
export const WORK = join(BENCH, ".work");
export const RESULTS = join(WORK, "results.md");
export const CLI = join(BENCH, "../packages/unplugin-typed-sql/bin/typed-sql.js");

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/**
 * Runs the contenders in turn, `rounds` times, each round starting with the next one. A contender gives its own
 * measurements. `ratio(a, b, key)` is the median over rounds of a's to b's, so that drift cancels out.
 */
export async function interleave(contenders, rounds, warmUp = 1) {
  const names = Object.keys(contenders);
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = -warmUp; round < rounds; round++) {
    for (const offset of names.keys()) {
      const name = names[(round + warmUp + offset) % names.length];
      const result = await contenders[name]();
      if (round >= 0) results[name].push(result);
    }
  }
  const typical = (name, key = "time") => median(results[name].map((result) => result[key]));
  console.error(names.map((name) => `  ${name}: ${typical(name).toPrecision(3)} ms`).join("\n"));
  return {
    typical,
    ratio: (a, b, key = "time") => median(results[a].map((result, round) => result[key] / results[b][round][key])),
  };
}

/** A contender that makes `count` calls, and gives the time of one. */
export function calls(count, call) {
  return async () => {
    const start = performance.now();
    for (let index = 0; index < count; index++) {
      const result = call(index);
      if (result instanceof Promise) await result;
    }
    return { time: (performance.now() - start) / count };
  };
}

/** A contender that runs a Node.js script, and gives its wall time and peak memory. */
export function script(args, cwd, before = () => {}) {
  const peak = join(WORK, "peak");
  return () => {
    before();
    const start = performance.now();
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ["--require", join(BENCH, "peak-memory.cjs"), ...args],
      { cwd, encoding: "utf8", env: { ...process.env, PEAK_FILE: peak } },
    );
    const time = performance.now() - start;
    if (status !== 0) throw new Error(`${args.join(" ")} failed:\n${stdout}${stderr}`);
    return { time, memory: Number(readFileSync(peak, "utf8")) };
  };
}

function record(work, beside, result, target, met) {
  mkdirSync(WORK, { recursive: true });
  appendFileSync(
    RESULTS,
    `| ${work} | ${beside} | ${result} | ${target ?? ""} | ${target ? (met ? "yes" : "**no**") : ""} |\n`,
  );
}

export function atMost(work, beside, value, limit, unit = " of its time") {
  record(work, beside, `${value.toFixed(2)}${unit}`, limit && `at most ${limit}`, value <= limit);
}

export function timesFaster(work, beside, value, least) {
  record(work, beside, `${value.toFixed(1)} times faster`, least && `at least ${least}`, value >= least);
}

export function writeProject(name, files) {
  const root = join(WORK, name);
  for (const [path, text] of Object.entries({ "package.json": '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

/** Compiles a file of bench/queries as an application's build would. */
export async function bundle(name, schema, options = {}, settings = { packages: "external" }) {
  const { build } = await import("esbuild");
  const { default: typedSql } = await import("unplugin-typed-sql/esbuild");
  const root = writeProject(name, { "schema.sql": schema, "main.js": readFileSync(join(BENCH, `queries/${name}.js`)) });
  const outfile = join(root, "dist/main.js");
  await build({
    absWorkingDir: root,
    entryPoints: ["main.js"],
    outfile,
    bundle: true,
    format: "esm",
    plugins: [typedSql({ dts: false, ...options })],
    ...settings,
  });
  return { path: outfile, load: () => import(pathToFileURL(outfile).href) };
}
