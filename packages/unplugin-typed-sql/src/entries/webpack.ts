import { createWebpackPlugin } from "unplugin";
import type { Options } from "../config/options.ts";
import { webpackPlugin } from "../plugin/webpack.ts";

/** Checks, types and compiles the project's SQL in webpack. */
const typedSql: (options?: Options) => { apply(compiler: object): void } = createWebpackPlugin(webpackPlugin);

export { typedSql as default, typedSql as "module.exports" };
