#!/usr/bin/env node
import { main } from "../dist/command/main.js";

// The process is ours, so V8 may be tuned for it. See src/dialects/v8-flags.ts.
globalThis[Symbol.for("typed-sql.command")] = true;
process.exitCode = await main(process.argv.slice(2));
