import { sql } from "typed-sql-runtime";
import "./sqlite-checks.ts";

/** 12.5, as a DECIMAL(10, 2) is written and read. */
export const DECIMAL = 12.5;

export const idsBetween = sql`SELECT id FROM item WHERE id BETWEEN ? AND ? ORDER BY id`;

/** Division of integers. */
export const divideSeven = (by: number) => sql`SELECT 7 / ${by} AS quotient`;

export const upsert = (rows) =>
  sql`INSERT INTO item ${sql.values(rows)} ON CONFLICT (id) DO UPDATE SET quantity = excluded.quantity`;

/** For the capability "returning". */
export const returning = (rows) => sql`INSERT INTO item ${sql.values(rows)} RETURNING id, quantity`;

export const nestedSample = sql`
  SELECT json_object('whole', whole, 'big', big, 'ratio', ratio, 'price', price, 'flag', flag, 'label', label,
    'mood', mood, 'born', born, 'moment', moment, 'doc', doc) AS nested
  FROM sample ORDER BY id`;

/** Each owner who has items, with those in the order of their ids. */
export const ownersWithItems = sql`
  SELECT o.name, json_group_array(json_object('name', i.name, 'many', i.quantity > 15)) AS items
  FROM owner o JOIN (SELECT * FROM item ORDER BY id) i ON i.owner_id = o.id GROUP BY o.id`;

/** Fails as it runs, with the code "database" and a message from the engine that quotes `text`. */
export const failsQuoting = (text: string) => sql`SELECT json_extract('{}', ${text}) AS never`;

/** For the capability "cancel": a query that takes minutes. */
export const slow = undefined;
