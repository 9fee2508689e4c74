import { anyNull, type FunctionRule, type FunctionTable } from "../../model/function-rule.ts";

/** Names with white space between them, and the rule or the overloads that they share. */
export type Entry = readonly [names: string, ...rules: FunctionRule[]];

export function ruleTable(entries: readonly Entry[]): FunctionTable {
  return Object.fromEntries(
    entries.flatMap(([names, ...rules]) =>
      names
        .trim()
        .split(/\s+/)
        .map((name) => [name, rules]),
    ),
  );
}

type Returns = FunctionRule["returns"];

export function strict(returns: Returns, rest?: Partial<FunctionRule>): FunctionRule {
  return { returns, nulls: "strict", ...rest };
}

/** Strict, and NULL for some other arguments too. */
export function partial(returns: Returns, rest?: Partial<FunctionRule>): FunctionRule {
  return { returns, nulls: "strict-or-null", ...rest };
}

export function never(returns: Returns, rest?: Partial<FunctionRule>): FunctionRule {
  return { returns, nulls: "never", ...rest };
}

export function sometimes(returns: Returns, rest?: Partial<FunctionRule>): FunctionRule {
  return { returns, nulls: "sometimes", ...rest };
}

/** Strict, and NULL for no other arguments where `isTotal` holds. */
export function strictIf(
  returns: Returns,
  isTotal: Extract<FunctionRule["nulls"], (args: never) => boolean>,
  rest?: Partial<FunctionRule>,
): FunctionRule {
  return { returns, strict: true, nulls: (args) => anyNull(args) || !isTotal(args), ...rest };
}

/** An aggregate that is NULL only when it has no rows. */
export function collecting(returns: Returns): FunctionRule {
  return { kind: "aggregate", returns, nulls: () => false, takesNull: true };
}
