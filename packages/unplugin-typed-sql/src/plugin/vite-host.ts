import { dirname } from "node:path";
import type { ResolvedConfig } from "vite";
import { findConfig } from "../config/load.ts";
import type { Host } from "../project/project.ts";

/** These differ between dev, build, client and server, which must all find the same queries. */
const PASSING_CONDITION = /^(browser|development|production|development\|production)$/;

/** What the project needs to know of Vite's config. */
export function viteHost(config: ResolvedConfig): Host {
  const { root, configFile, resolve, ssr } = config;
  // A config file beside Vite's marks the project's folder, where Vite's root is only its front end.
  const beside =
    configFile && !findConfig(root) && root.startsWith(`${dirname(configFile)}/`) && findConfig(dirname(configFile));
  const conditions = new Set([...resolve.conditions, ...(ssr.resolve?.conditions ?? [])]);
  return {
    root: beside ? dirname(beside) : root,
    mode: config.mode,
    envDir: config.envDir && config.envDir !== root ? config.envDir : undefined,
    aliases: resolve.alias,
    conditions: [...conditions].filter((condition) => !PASSING_CONDITION.test(condition)),
  };
}
