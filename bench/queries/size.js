// A query as an application might have it: a fragment, a join, a list, an optional filter and a date.
import { sql, sqlFragment } from "typed-sql-runtime";

const bookColumns = sqlFragment`b.id, b.title, b.added, a.name AS author`;

export const findBooks = (db, ids, limit) =>
  db.all(sql("findBooks")`
    SELECT ${bookColumns} FROM book b LEFT JOIN author a ON a.id = b.author_id
    WHERE b.id IN (${ids}) ${limit !== undefined && sqlFragment`AND b.price < ${limit}`}`);
