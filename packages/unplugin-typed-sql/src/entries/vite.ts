import type { Plugin } from "vite";
import type { Options } from "../config/options.ts";
import { vitePlugin } from "../plugin/vite.ts";

/**
 * Checks, types and compiles the project's SQL in Vite and Vitest.
 * It needs no options in most projects, and also reads them from `typed-sql.config.ts`.
 *
 * @example
 * export default defineConfig({ plugins: [typedSql()] });
 */
const typedSql: (options?: Options) => Plugin = vitePlugin;

export { typedSql as default, typedSql as "module.exports" };
