import { sqlFragment } from "typed-sql-runtime";

export const bookColumns = sqlFragment`b.id, b.title, b.genre, b.year, b.price, b.in_print, a.name AS author`;
export const booksWithAuthors = sqlFragment`book b LEFT JOIN author a ON a.id = b.author_id`;
export const rating = sqlFragment`(SELECT avg(stars) FROM review WHERE book_id = b.id)`;
export const cheaperThan = (limit: number) => sqlFragment`b.price < ${limit}`;
