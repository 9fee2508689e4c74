import { sql } from "typed-sql-runtime";
import "./postgres-checks.ts";

export const DECIMAL = "12.50";

export const idsBetween = sql`SELECT id FROM item WHERE id BETWEEN $1 AND $2 ORDER BY id`;

export const divideSeven = (by: number) => sql`SELECT 7 / ${by} AS quotient`;

export const upsert = (rows) =>
  sql`INSERT INTO item ${sql.values(rows)} ON CONFLICT (id) DO UPDATE SET quantity = excluded.quantity`;

export const returning = (rows) => sql`INSERT INTO item ${sql.values(rows)} RETURNING id, quantity`;

export const nestedSample = sql`
  SELECT json_build_object('whole', whole, 'big', big, 'ratio', ratio, 'price', price, 'flag', flag, 'label', label,
    'mood', mood, 'born', born, 'moment', moment, 'doc', doc) AS nested
  FROM sample ORDER BY id`;

export const ownersWithItems = sql`
  SELECT o.name, json_agg(json_build_object('name', i.name, 'many', i.quantity > 15) ORDER BY i.id) AS items
  FROM owner o JOIN item i ON i.owner_id = o.id GROUP BY o.id ORDER BY o.id`;

export const failsQuoting = (text: string) => sql`SELECT (${text}::text)::int AS never`;

export const slow = sql`SELECT 1 AS never FROM pg_sleep(600)`;
