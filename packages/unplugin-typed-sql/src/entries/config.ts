import type { Config } from "../config/options.ts";

export type { Config, Options } from "../config/options.ts";

/**
 * Gives `typed-sql.config.ts` its types and completion. It returns its argument as it is.
 *
 * @example
 * export default defineConfig({ schema: "db/migrations", columns: { "*.created_at": "date" } });
 */
export function defineConfig(config: Config): Config {
  return config;
}
