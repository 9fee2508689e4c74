import { createUnplugin, type UnpluginInstance } from "unplugin";
import type { Options } from "../config/options.ts";
import { formatDiagnostics } from "../diagnostics/format.ts";
import type { Host } from "../project/project.ts";
import { BuildError, PLUGIN_NAME, Session } from "./session.ts";

export const plugin: UnpluginInstance<Options | undefined, false> = createUnplugin(
  (options: Options | undefined = {}) => {
    let host: Host = { root: process.cwd(), mode: "production" };
    let serving = false;
    let current: Session | undefined;
    const session = (): Session => (current ??= new Session(options, host));

    return {
      name: PLUGIN_NAME,
      enforce: "pre",
      async buildStart() {
        const { errors, warnings } = await session().start();
        const { root } = session().project;
        if (warnings.length) console.warn(formatDiagnostics(warnings, root));
        if (errors.length && serving) console.error(formatDiagnostics(errors, root));
        else if (errors.length) throw new BuildError(errors, root);
      },
      transform: {
        filter: { id: { include: /\.([cm]?[jt]s|[jt]sx|vue|svelte|astro)$/, exclude: /\/node_modules\// } },
        async handler(code, id) {
          const output = await session().transform(code, id);
          return output && { code: output.code, map: output.map };
        },
      },
      async buildEnd() {
        await current?.project.close();
      },
      vite: {
        configResolved(config) {
          serving = config.command === "serve";
          host = {
            root: config.root,
            mode: config.mode,
            aliases: config.resolve.alias,
            log: (message) => config.logger.info(`[${PLUGIN_NAME}] ${message}`),
          };
        },
      },
      esbuild: {
        config({ absWorkingDir = process.cwd(), alias = {} }) {
          host = {
            ...host,
            root: absWorkingDir,
            aliases: Object.entries(alias).map(([find, target]) => ({
              find,
              replacement: target.startsWith(".") ? `${absWorkingDir}/${target}` : target,
            })),
          };
        },
      },
    };
  },
);
