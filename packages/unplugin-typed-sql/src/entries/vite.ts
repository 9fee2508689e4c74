import { plugin } from "../plugin/index.ts";

const typedSql: typeof plugin.vite = plugin.vite;

export default typedSql;
