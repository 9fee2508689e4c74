import { sql } from "typed-sql-runtime";

export * from "./queries";
export const nested = sql("nested")`
  SELECT JSON_OBJECT('id', id, 'big', big, 'flag', flag, 'moment', moment, 'doc', doc, 'tags', JSON_ARRAY(label, ratio)) AS sample
  FROM sample`;
export const gathered = (names: string[]) => sql("gathered")`
  SELECT JSON_ARRAYAGG(id ORDER BY id) AS ids FROM item WHERE name IN (${names})`;
