import { sql } from "typed-sql-runtime";

export const RESET = [
  "DELETE FROM item",
  "DELETE FROM owner",
  "DELETE FROM sample",
  "DELETE FROM ticket",
  "INSERT INTO owner (id, name) VALUES (1, 'Ada'), (2, 'Bo')",
  "INSERT INTO item (id, name, owner_id, quantity, note) VALUES (1, 'axe', 1, 10, 'sharp'), (2, 'bell', 1, 20, NULL), (3, 'cup', NULL, 30, NULL)",
];

export const allItems = sql("allItems")`SELECT id, name FROM item ORDER BY id`;
export const countItems = sql("countItems")`SELECT count(*) AS n FROM item`;
export const itemsFrom = (id: number) => sql("itemsFrom")`SELECT id, name FROM item WHERE id >= ${id} ORDER BY id`;
export const addItem = (id: number, name: string) =>
  sql("addItem")`INSERT INTO item (id, name) VALUES (${id}, ${name})`;
export const addItems = (rows) => sql("addItems")`INSERT INTO item ${sql.values(rows)}`;
export const restock = (from: number) => sql("restock")`UPDATE item SET quantity = quantity + 1 WHERE id >= ${from}`;

export const AXE = { id: 1, name: "axe" };
export const BELL = { id: 2, name: "bell" };
export const CUP = { id: 3, name: "cup" };

/** Rows for `item`, with ids from 100. */
export function newItems(count: number) {
  return Array.from({ length: count }, (_, index) => ({ id: 100 + index, name: `item ${index}`, quantity: index }));
}

export async function idsOf(db, query = allItems, ...args: unknown[]) {
  return (await db.all(query, ...args)).map((row) => row.id);
}
