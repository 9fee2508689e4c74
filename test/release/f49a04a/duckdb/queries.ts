// A library's queries, in SQL that every dialect accepts. Each release compiles it once for each dialect.
import { sql, sqlFragment } from "typed-sql-runtime";

const columns = sqlFragment`i.id, i.name`;
const atLeast = (least: number) => sqlFragment`i.quantity >= ${least}`;
const equals = (column: "id" | "quantity", value: number) =>
  sqlFragment`${sql.id(column, ["id", "quantity"])} = ${value}`;

export const byId = (id: number) => sql("byId")`SELECT ...columns FROM item i WHERE i.id = ${id}`;
export const stocked = (least: number) =>
  sql("stocked")`SELECT ${columns} FROM item i WHERE ${atLeast(least)} ORDER BY 1`;
export const among = (ids: number[]) => sql("among")`SELECT id FROM item WHERE id IN (${ids}) ORDER BY id`;
export const byName = sql("byName")`SELECT id FROM item WHERE name = :name`;
export const everything = sql("everything")`SELECT * FROM item ORDER BY id`;

export const search = (view: "short" | "full", least?: number, names: string[] = []) => sql("search")`
  SELECT ${sql.match(view, { short: sqlFragment`i.id`, full: sqlFragment`i.id, o.name AS owner` })}
  FROM item i ${view === "full" && sqlFragment`LEFT JOIN owner o ON o.id = i.owner_id`}
  WHERE ${sql.and(least !== undefined && atLeast(least), sql.or(...names.map((name) => sqlFragment`i.name = ${name}`), sqlFragment`i.id = 1`))}
  ORDER BY i.id`;
export const either = (id: number, quantity: number) => sql("either")`
  SELECT id FROM item WHERE ${sql.join([equals("id", id), equals("quantity", quantity)], " OR ")} ORDER BY id`;
export const sorted = (column: "name" | "quantity") => sql("sorted")`
  SELECT id FROM item WHERE id <= :last ORDER BY ${sql.id(column, ["name", "quantity"])}`;

export const addItems = (rows: { id: number; name: string; owner_id?: number; quantity?: number }[]) =>
  sql("addItems")`INSERT INTO item ${sql.values(rows)}`;
export const editItem = (id: number, patch: { quantity?: number; note?: string | null }) =>
  sql("editItem")`UPDATE item SET ${sql.set(patch)} WHERE id = ${id}`;
export const addOwners = (first: string, second: string) => sql("addOwners")`
  /* typed-sql-ignore multiple-statements */
  INSERT INTO owner (id, name) VALUES (1, ${first}); INSERT INTO owner (id, name) VALUES (2, ${second})`;
export const unchecked = (table: string, least: number) =>
  sql.unchecked`SELECT id FROM ${sql.id(table)} i WHERE ${atLeast(least)} ORDER BY id`;

export const addSample = (row: import("./typed-sql").SampleInsert) =>
  sql("addSample")`INSERT INTO sample ${sql.values(row)}`;
export const samples = sql("samples")`SELECT * FROM sample`;
