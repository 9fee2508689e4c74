import type { Plugin } from "esbuild";
import { createEsbuildPlugin } from "unplugin";
import type { Options } from "../config/options.ts";
import { esbuildPlugin } from "../plugin/esbuild.ts";

/** Checks, types and compiles the project's SQL in esbuild. */
const typedSql: (options?: Options) => Plugin = createEsbuildPlugin(esbuildPlugin);

export { typedSql as default, typedSql as "module.exports" };
