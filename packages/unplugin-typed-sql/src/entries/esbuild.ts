import { plugin } from "../plugin/index.ts";

const typedSql: typeof plugin.esbuild = plugin.esbuild;

export default typedSql;
