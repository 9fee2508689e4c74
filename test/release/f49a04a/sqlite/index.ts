import { sql } from "typed-sql-runtime";

export * from "./queries";
export const nested = sql("nested")`
  SELECT json_object('id', id, 'big', big, 'flag', flag, 'moment', moment, 'doc', doc, 'tags', json_array(label, ratio)) AS sample
  FROM sample`;
export const gathered = (names: string[]) => sql("gathered")`
  SELECT json_group_array(id) AS ids FROM item WHERE name IN (${names})`;
