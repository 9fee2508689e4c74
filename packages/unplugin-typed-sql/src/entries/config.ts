import type { Config } from "../config/options.ts";

export type { Config, Options } from "../config/options.ts";

/**
 * Types the contents of `typed-sql.config.ts`.
 *
 * @example
 * export default defineConfig({ schema: "db/migrations", columns: { "*.created_at": "date" } });
 */
export function defineConfig(config: Config): Config {
  return config;
}
