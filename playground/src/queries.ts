import { sql, sqlFragment } from "typed-sql-runtime";
import { db } from "./database";
import { bookColumns, booksWithAuthors, cheaperThan, rating } from "./fragments";
import type { BookRow } from "./typed-sql";

export const SORTS = ["title", "year", "price"] as const;

export interface Search {
  text?: string;
  genres?: BookRow["genre"][];
  maxPrice?: number;
  inPrint?: boolean;
  withRating?: boolean;
  sort?: (typeof SORTS)[number];
  direction?: "up" | "down";
}

export const searchBooks = ({
  text,
  genres = [],
  maxPrice,
  inPrint,
  withRating,
  sort = "title",
  direction = "up",
}: Search) =>
  db.all(sql("searchBooks")`
    SELECT ${bookColumns} ${withRating && sqlFragment`, ${rating} AS rating`}
    FROM ${booksWithAuthors}
    WHERE ${sql.and(
      text && sqlFragment`instr(lower(concat_ws(' ', b.title, a.name)), lower(${text}))`,
      genres.length > 0 && sqlFragment`b.genre IN (${genres})`,
      maxPrice !== undefined && cheaperThan(maxPrice),
      inPrint && sqlFragment`b.in_print`,
    )}
    ORDER BY b.${sql.id(sort, SORTS)} ${sql.match(direction, { up: sqlFragment`ASC`, down: sqlFragment`DESC` })}`);

export const authorsWithBooks = () =>
  db.all(sql("authorsWithBooks")`
    SELECT name, (
      SELECT json_group_array(json_object('title', title, 'inPrint', in_print) ORDER BY year)
      FROM book WHERE author_id = author.id
    ) AS books
    FROM author ORDER BY name`);

export const countBooks = () => db.value(sql("countBooks")`SELECT count(*) AS books FROM book`);
