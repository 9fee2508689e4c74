import type { Catalog, Table } from "../model/catalog.ts";
import { sortedJson } from "./answers.ts";
import type { Lock } from "./lock-file.ts";

type Entries<T> = Iterable<readonly [string, T]>;

/** Says of each entry that differs whether it is new, gone or changed. `detail` may say more of a change. */
function differences<T>(
  recorded: Entries<T>,
  current: Entries<T>,
  label: (key: string) => string,
  detail?: (before: T, after: T, key: string) => string[],
): string[] {
  const [before, after] = [new Map(recorded), new Map(current)];
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((key) => {
    if (!before.has(key)) return `${label(key)} is new`;
    if (!after.has(key)) return `${label(key)} is gone`;
    if (sortedJson(before.get(key)) === sortedJson(after.get(key))) return [];
    const details = detail?.(before.get(key)!, after.get(key)!, key);
    return details?.length ? details : `${label(key)} has changed`;
  });
}

function statementLabel(text: string): string {
  const line = text.replace(/\s+/g, " ").trim();
  return `the statement ${line.length > 70 ? `${line.slice(0, 69)}…` : line}`;
}

/** How a lock file differs from what would be written now, in words. */
export function driftBetween(recorded: Lock, current: Lock): string[] {
  const tables = ({ catalog }: Lock): Entries<Table> =>
    catalog.tables.map((table) => [`${table.schema}.${table.name}`, table]);
  const columns = (table: Table): Entries<unknown> => table.columns.map((column) => [column.name, column]);
  const rest = ({ dialect, settings, schemaFiles, catalog }: Lock): Entries<unknown> => {
    const { tables: _tables, functions: _functions, ...others }: Catalog = catalog;
    return Object.entries({ dialect, configuration: settings, "text of the schema": schemaFiles ?? null, ...others });
  };
  return [
    ...differences(
      tables(recorded),
      tables(current),
      (name) => `table ${name}`,
      (before, after, table) => differences(columns(before), columns(after), (name) => `column ${table}.${name}`),
    ),
    ...differences(
      Object.entries(recorded.catalog.functions),
      Object.entries(current.catalog.functions),
      (name) => `function ${name}`,
    ),
    ...differences(rest(recorded), rest(current), (name) => `the ${name}`),
    ...differences(recorded.verdicts, current.verdicts, statementLabel),
  ];
}
