import type { DatabaseSettings, ValueTypeName } from "../config/options.ts";
import type { FunctionRule } from "../model/function-rule.ts";
import type { SqlType } from "../model/sql-type.ts";

/** The rules of the functions that the config declares. */
export function declaredFunctions(
  { functions = {} }: DatabaseSettings,
  typeOf: (name: ValueTypeName) => SqlType,
): Record<string, FunctionRule> {
  return Object.fromEntries(
    Object.entries(functions).map(([name, { args, returns, nullable = true, aggregate, volatile = true }]) => [
      name.toLowerCase(),
      {
        kind: aggregate ? "aggregate" : undefined,
        args: args?.map(typeOf),
        returns: typeOf(returns),
        nulls: nullable === "if-argument-is" ? "strict" : nullable ? "sometimes" : "never",
        volatile,
      },
    ]),
  );
}
