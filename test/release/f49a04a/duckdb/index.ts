import { sql } from "typed-sql-runtime";

export * from "./queries";
export const nested = sql("nested")`
  SELECT json_object('id', id, 'big', big, 'flag', flag, 'moment', moment, 'doc', doc, 'tags', json_array(label, ratio)) AS sample
  FROM sample`;
export const gathered = (names: string[]) => sql("gathered")`
  SELECT list(id ORDER BY id) AS ids FROM item WHERE list_contains(${names}::VARCHAR[], name)`;
