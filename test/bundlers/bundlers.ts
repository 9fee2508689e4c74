import { stripVTControlCharacters } from "node:util";
import * as esbuild from "esbuild";
import { rollup, watch as rollupWatch } from "rollup";
import forEsbuild from "unplugin-typed-sql/esbuild";
import forRolldown from "unplugin-typed-sql/rolldown";
import forRollup from "unplugin-typed-sql/rollup";
import forRspack from "unplugin-typed-sql/rspack";
import forVite from "unplugin-typed-sql/vite";
import forWebpack from "unplugin-typed-sql/webpack";
import * as vite from "vite";
import { type App, hasTools, requireTool } from "./fixture.ts";

// Each bundles src/main.js into dist/main.js with a source map, and knows "~" as src/shared by its own means.
// `build` rejects with what the bundler reports. `watch` calls `ended` after each build, with any error's text.

const external = [/^typed-sql-runtime/];
const output = (app: App) => ({ file: app.path("dist/main.js"), sourcemap: true });

function rollupLike(plugin, load) {
  const config = (app: App) => ({
    input: app.path("src/main.js"),
    external,
    plugins: [
      { name: "alias", resolveId: (id) => (id.startsWith("~/") ? app.path(`src/shared/${id.slice(2)}`) : null) },
      plugin({ root: app.root }),
    ],
  });
  return {
    async build(app: App) {
      const bundle = await load().build(config(app));
      await bundle.write(output(app)).finally(() => bundle.close());
    },
    watch: async (app: App, ended) => follow(load().watch({ ...config(app), output: output(app) }), ended),
  };
}

function follow(watcher, ended) {
  watcher.on("event", ({ code, error }) => void ((code === "BUNDLE_END" || code === "ERROR") && ended(error?.message)));
  return () => watcher.close();
}

function viteConfig(app: App, watch?) {
  return {
    root: app.root,
    configFile: false as const,
    logLevel: "silent" as const,
    plugins: [forVite()],
    resolve: { alias: { "~": app.path("src/shared") } },
    build: { ssr: "src/main.js", sourcemap: true, watch, rolldownOptions: { external } },
  };
}

function esbuildConfig(app: App, ...plugins) {
  return {
    absWorkingDir: app.root,
    entryPoints: ["src/main.js"],
    outdir: "dist",
    bundle: true,
    format: "esm" as const,
    sourcemap: true,
    external: ["typed-sql-runtime"],
    alias: { "~": "./src/shared" },
    logLevel: "silent" as const,
    plugins: [forEsbuild(), ...plugins],
  };
}

function webpackLike(plugin, load) {
  const create = (app: App) =>
    load()({
      context: app.root,
      mode: "none",
      entry: "./src/main.js",
      devtool: "source-map",
      experiments: { outputModule: true },
      output: { path: app.path("dist"), filename: "main.js", module: true, library: { type: "module" } },
      externals: external,
      resolve: { alias: { "~": app.path("src/shared") } },
      infrastructureLogging: { level: "none" },
      plugins: [plugin()],
    });
  // Rspack colours an error wherever the environment suggests it, as CI does, whatever `colors` says.
  const errorOf = (error, stats) =>
    error?.message ?? (stats.hasErrors() ? stripVTControlCharacters(stats.toString("errors-only")) : undefined);
  return {
    async build(app: App) {
      const compiler = create(app);
      const error = await new Promise<string>((done) => compiler.run((...result) => done(errorOf(...result))));
      await new Promise((done) => compiler.close(done));
      if (error) throw new Error(error);
    },
    async watch(app: App, ended) {
      const watching = create(app).watch({}, (...result) => ended(errorOf(...result)));
      return () => new Promise((done) => watching.close(done));
    },
  };
}

export const BUNDLERS = {
  vite: {
    build: (app: App) => vite.build(viteConfig(app)),
    watch: async (app: App, ended) => follow(await vite.build(viteConfig(app, {})), ended),
  },
  esbuild: {
    build: (app: App) => esbuild.build(esbuildConfig(app)),
    async watch(app: App, ended) {
      const report = { name: "report", setup: (build) => build.onEnd(({ errors }) => void ended(errors[0]?.text)) };
      const context = await esbuild.context(esbuildConfig(app, report));
      await context.watch();
      return () => context.dispose();
    },
  },
  rollup: rollupLike(forRollup, () => ({ build: rollup, watch: rollupWatch })),
  ...(hasTools() && {
    rolldown: rollupLike(forRolldown, () => ({ ...requireTool("rolldown"), build: requireTool("rolldown").rolldown })),
    webpack: webpackLike(forWebpack, () => requireTool("webpack")),
    rspack: webpackLike(forRspack, () => requireTool("@rspack/core").rspack),
  }),
};
