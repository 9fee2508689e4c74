// V8's flags hold for the whole process, so they are only set in our own command.

/** bin/typed-sql.js sets this, to say that the process is ours and not a bundler's or an application's. */
const IS_COMMAND = Symbol.for("typed-sql.command");

const alreadySet = new Set<string>();

/** `newest` is the last version of V8 on which the flags are known to help. It prints an error for one that it lacks. */
async function setFlags(newest: number, flags: readonly string[]): Promise<void> {
  const { v8, bun, deno } = process.versions;
  if (!(IS_COMMAND in globalThis) || bun || deno || Number.parseInt(v8) > newest) return;
  const { setFlagsFromString } = await import("node:v8");
  for (const flag of flags.filter((each) => !alreadySet.has(each))) {
    alreadySet.add(flag);
    setFlagsFromString(flag);
  }
}

/**
 * Has V8 keep its first translation of WebAssembly that is compiled from now on. Optimizing PGlite takes more time and
 * memory than a build gets back.
 */
export function skipOptimizing(): Promise<void> {
  return setFlags(13, ["--no-wasm-tier-up", "--no-wasm-dynamic-tiering", "--wasm-lazy-validation"]);
}

/**
 * Has V8 wait about four times as long before it optimizes a JavaScript function. Node.js 20 otherwise spends more time
 * optimizing the compiler than running it, and most of that work is not used before the command ends.
 */
export function delayOptimizing(): Promise<void> {
  return setFlags(11, ["--interrupt-budget=500000"]);
}
