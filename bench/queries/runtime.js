import { sql, sqlFragment } from "typed-sql-runtime";

export const byKey = (db, id) =>
  db.get(sql`SELECT id, name, sku, category, price, stock, note, added FROM product WHERE id = ${id}`);

export const page = (db) =>
  db.all(sql`SELECT id, name, sku, category, price, stock, note, added FROM product WHERE id <= ${1000}`);

export const search = (db, f) =>
  db.all(
    sql`SELECT id, name, price FROM product WHERE id <= ${5} AND ${sql.and(
      f.category !== undefined && sqlFragment`category = ${f.category}`,
      f.minPrice !== undefined && sqlFragment`price >= ${f.minPrice}`,
      f.maxPrice !== undefined && sqlFragment`price <= ${f.maxPrice}`,
      f.minStock !== undefined && sqlFragment`stock >= ${f.minStock}`,
      f.name !== undefined && sqlFragment`name = ${f.name}`,
      f.since !== undefined && sqlFragment`added >= ${f.since}`,
    )}`,
  );

export const insert = (db, rows) => db.run(sql`INSERT INTO product ${sql.values(rows)}`);

export const anyOf = (db, bits) =>
  db.get(
    sql`SELECT id FROM product WHERE ${sql.or(...bits.map((bit) => (bit ? sqlFragment`id = ${1}` : sqlFragment`id = 2`)))}`,
  );
