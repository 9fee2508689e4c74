// What each release of SQLite added, from its release notes, since 3.9.

/** Functions, and tables that behave like them. A slash is followed by a count of arguments that was new. */
export const FUNCTIONS_BY_RELEASE: Readonly<Record<string, string>> = {
  "3.9":
    "json json_array json_array_length json_each json_extract json_insert json_object json_remove json_replace " +
    "json_set json_tree json_type json_valid",
  "3.10": "json_group_array json_group_object",
  "3.14": "json_quote",
  "3.18": "json_patch",
  "3.32": "iif",
  "3.34": "substring",
  "3.35":
    "acos acosh asin asinh atan atan2 atanh ceil ceiling cos cosh degrees exp floor ln log log10 log2 mod pi pow " +
    "power radians sign sin sinh sqrt tan tanh trunc",
  "3.38": "format unixepoch",
  "3.41": "unhex",
  "3.42": "json_error_position",
  "3.43": "octet_length timediff",
  "3.44": "concat concat_ws string_agg",
  "3.45":
    "json_valid/2 jsonb jsonb_array jsonb_extract jsonb_group_array jsonb_group_object jsonb_insert jsonb_object " +
    "jsonb_patch jsonb_remove jsonb_replace jsonb_set",
  "3.46": "json_pretty",
  "3.47": "fts5_get_locale fts5_locale",
  "3.48": "fts5_insttoken if iif/2",
  "3.49": "if/many iif/many",
  "3.50": "unistr unistr_quote",
  "3.51": "jsonb_each jsonb_tree median percentile percentile_cont percentile_disc",
  "3.53": "json_array_insert jsonb_array_insert",
};

/** An older SQLite ignores a PRAGMA that it does not know. */
export const PRAGMAS_BY_RELEASE: Readonly<Record<string, string>> = {
  "3.18": "optimize",
  "3.26": "legacy_alter_table table_xinfo",
  "3.30": "function_list module_list pragma_list",
  "3.31": "hard_heap_limit trusted_schema",
  "3.32": "analysis_limit",
  "3.37": "table_list",
};

export const TABLES_BY_RELEASE: Readonly<Record<string, string>> = { "3.33": "sqlite_schema sqlite_temp_schema" };

/** Modifiers and format letters of the date functions. An older SQLite gives NULL for one that it does not know. */
export const DATE_WORDS_BY_RELEASE: Readonly<Record<string, string>> = {
  "3.38": "auto julianday",
  "3.42": "subsec subsecond",
  "3.44": "%e %F %I %k %l %p %P %R %T %u",
  "3.46": "%g %G %U %V ceiling floor",
};

export const SYNTAX = {
  "a row value": "3.15",
  "a PRAGMA as a table": "3.16",
  "TRUE or FALSE": "3.23",
  "ON CONFLICT": "3.24",
  "a window function": "3.25",
  "RENAME COLUMN": "3.25",
  "VACUUM INTO": "3.27",
  "a GROUPS frame": "3.28",
  "a RANGE frame with an offset": "3.28",
  "EXCLUDE in a frame": "3.28",
  "a window that extends another": "3.28",
  "FILTER on an aggregate": "3.30",
  "NULLS FIRST or LAST": "3.30",
  "a generated column": "3.31",
  "# in a JSON path": "3.31",
  "UPDATE … FROM": "3.33",
  "more than one recursive term": "3.34",
  "DO UPDATE without a conflict target": "3.35",
  "DROP COLUMN": "3.35",
  MATERIALIZED: "3.35",
  "more than one ON CONFLICT": "3.35",
  RETURNING: "3.35",
  "a STRICT table": "3.37",
  "the -> or ->> operator": "3.38",
  "HAVING without GROUP BY": "3.39",
  "IS DISTINCT FROM": "3.39",
  "a RIGHT or FULL JOIN": "3.39",
  "ORDER BY in an aggregate": "3.44",
  "an underscore in a number": "3.46",
  "an expression in RAISE": "3.47",
  "a negative index after -> or ->>": "3.47",
  "altering a constraint": "3.53",
} as const;

export type Syntax = keyof typeof SYNTAX;

export function releaseOf(name: string, byRelease: Readonly<Record<string, string>>): string | undefined {
  return Object.keys(byRelease).find((release) => byRelease[release]!.split(" ").includes(name));
}

/** No patch release has added SQL, so only the second number counts. */
export function minorOf(version: string): number {
  return Number(version.split(".")[1]);
}
