import type { Plugin } from "esbuild";
import { createEsbuildPlugin } from "unplugin";
import type { Options } from "../config/options.ts";
import { esbuildPlugin } from "../plugin/esbuild.ts";

/**
 * Checks, types and compiles the project's SQL in esbuild. List it before other plugins that load scripts.
 * It needs no options in most projects, and also reads them from `typed-sql.config.ts`.
 *
 * @example
 * await build({ entryPoints: ["src/main.ts"], bundle: true, outdir: "dist", plugins: [typedSql()] });
 */
const typedSql: (options?: Options) => Plugin = createEsbuildPlugin(esbuildPlugin);

export { typedSql as default, typedSql as "module.exports" };
