import type { Plugin } from "rolldown";
import { createUnplugin } from "unplugin";
import type { Options } from "../config/options.ts";
import { rollupPlugin } from "../plugin/rollup.ts";

/**
 * Checks, types and compiles the project's SQL in Rolldown and tsdown.
 * It needs no options in most projects, and also reads them from `typed-sql.config.ts`.
 *
 * @example
 * export default { input: "src/main.ts", plugins: [typedSql()] };
 */
const typedSql: (options?: Options) => Plugin = createUnplugin(rollupPlugin).rolldown;

export { typedSql as default, typedSql as "module.exports" };
