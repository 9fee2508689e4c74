import { registerHooks } from "../plugin/node-register.ts";

registerHooks();
