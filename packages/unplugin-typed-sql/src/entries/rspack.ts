import { createRspackPlugin } from "unplugin";
import type { Options } from "../config/options.ts";
import { webpackPlugin } from "../plugin/webpack.ts";

/** Checks, types and compiles the project's SQL in Rspack. */
const typedSql: (options?: Options) => { apply(compiler: object): void } = createRspackPlugin(webpackPlugin);

export { typedSql as default, typedSql as "module.exports" };
