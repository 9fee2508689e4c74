import type { Kind, Profile } from "./profile.ts";
import type { Random } from "./random.ts";

export interface Table {
  name: string;
  columns: { name: string; kind: Kind; generated?: boolean; values?: string[] }[];
}

/** Tables that share their column names and kinds, so that USING and NATURAL have something to join on. */
export function generateSchema(random: Random, profile: Profile) {
  const kinds = ["int", "text", ...random.several(3, 4, () => random.pick(profile.columnTypes).kind)];
  const tables: Table[] = [];
  const ddl: string[] = [];
  const inserts: string[] = [];
  for (const name of ["t0", "t1", "t2", "t3"]) {
    const key = random.pick(profile.keys);
    const columns = kinds.flatMap((kind, index) => {
      if (index > 1 && random.chance(25)) return [];
      const type = random.pick(profile.columnTypes.filter((each) => each.kind === kind));
      const column = index < 2 || random.chance(30) ? `c${index}` : `${name}c${index}`;
      const nullable = random.chance(55);
      const sql = `${column} ${type.sql}${nullable ? "" : " NOT NULL"}${type.check ? ` CHECK (${type.check.replaceAll("$", column)})` : ""}`;
      return { name: column, kind, nullable, sql, values: type.values ?? profile.literals[kind] };
    });
    const definitions = [`id ${key.sql}`, ...columns.map((column) => column.sql)];
    const table: Table = { name, columns: [{ name: "id", kind: "int" }, ...columns] };
    if (profile.generated && random.chance(40)) {
      const expression = random.pick([
        "c0 + 1",
        "coalesce(c0, 0)",
        "nullif(c0, 1)",
        "CASE WHEN c1 IS NULL THEN 1 ELSE c0 END",
      ]);
      definitions.push(
        `${name}g ${profile.generated(profile.columnTypes.find((each) => each.kind === "int" && !each.check)!.sql, expression)}`,
      );
      table.columns.push({ name: `${name}g`, kind: "int", generated: true });
    }
    tables.push(table);
    ddl.push(`CREATE TABLE ${name} (${definitions.join(", ")})${key.suffix ?? ""};`);

    const rows = random.chance(15)
      ? []
      : random.several(1, 5, (index) => {
          const values = columns.map((column) =>
            column.nullable && random.chance(40) ? "NULL" : random.pick(column.values),
          );
          return `(${[key.nullable && random.chance(30) ? "NULL" : index + 1, ...values].join(", ")})`;
        });
    if (rows.length)
      inserts.push(
        `INSERT INTO ${name} (id, ${columns.map((column) => column.name).join(", ")}) VALUES ${rows.join(", ")};`,
      );
  }
  return { tables, ddl, inserts };
}
