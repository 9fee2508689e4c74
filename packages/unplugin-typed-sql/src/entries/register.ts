import { register } from "node:module";

register("../plugin/node-hooks.js", import.meta.url, { data: { cwd: process.cwd(), script: process.argv[1] } });
