import { sql } from "typed-sql-runtime";

export const DECIMAL = "12.50";

export const idsBetween = sql`SELECT id FROM item WHERE id BETWEEN ? AND ? ORDER BY id`;

export const divideSeven = (by: number) => sql`SELECT 7 DIV ${by} AS quotient`;

export const upsert = (rows) =>
  sql`INSERT INTO item ${sql.values(rows)} ON DUPLICATE KEY UPDATE quantity = VALUES(quantity)`;

export const returning = (rows) => sql`INSERT INTO item ${sql.values(rows)} RETURNING id, quantity`;

export const nestedSample = sql`
  SELECT JSON_OBJECT('whole', whole, 'big', big, 'ratio', ratio, 'price', price, 'flag', flag, 'label', label,
    'mood', mood, 'born', born, 'moment', moment, 'doc', doc) AS nested
  FROM sample ORDER BY id`;

export const ownersWithItems = sql`
  SELECT o.name, JSON_ARRAYAGG(JSON_OBJECT('name', i.name, 'many', i.quantity > 15) ORDER BY i.id) AS items
  FROM owner o JOIN item i ON i.owner_id = o.id GROUP BY o.id, o.name`;

export const failsQuoting = (text: string) => sql`INSERT INTO sample (id, born) VALUES (1, ${text})`;

export const slow = sql`SELECT SLEEP(300) AS never`;
