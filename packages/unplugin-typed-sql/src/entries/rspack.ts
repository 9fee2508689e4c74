import { createRspackPlugin } from "unplugin";
import type { Options } from "../config/options.ts";
import { webpackPlugin } from "../plugin/webpack.ts";

/**
 * Checks, types and compiles the project's SQL in Rspack.
 * It needs no options in most projects, and also reads them from `typed-sql.config.ts`.
 *
 * @example
 * export default { entry: "./src/main.js", plugins: [typedSql()] };
 */
const typedSql: (options?: Options) => { apply(compiler: object): void } = createRspackPlugin(webpackPlugin);

export { typedSql as default, typedSql as "module.exports" };
