import type { Plugin } from "rolldown";
import { createUnplugin } from "unplugin";
import type { Options } from "../config/options.ts";
import { rollupPlugin } from "../plugin/rollup.ts";

/** Checks, types and compiles the project's SQL in Rolldown. */
const typedSql: (options?: Options) => Plugin = createUnplugin(rollupPlugin).rolldown;

export { typedSql as default, typedSql as "module.exports" };
