import { createTransformer, type JestOptions, type Transformer } from "../plugin/jest.ts";

/**
 * Compiles the project's SQL in Jest, and hands the result to `transformer`, which is babel-jest by default.
 *
 * @example
 * transform: { "\\.[jt]sx?$": ["unplugin-typed-sql/jest", { transformer: "ts-jest" }] }
 */
const typedSql: { createTransformer(options?: JestOptions): Transformer } = { createTransformer };

export { typedSql as default, typedSql as "module.exports" };
