import { sql } from "typed-sql-runtime";

export * from "./queries";
export const nested = sql("nested")`
  SELECT json_build_object('id', id, 'big', big, 'flag', flag, 'moment', moment, 'doc', doc, 'tags', json_build_array(label, ratio)) AS sample
  FROM sample`;
export const gathered = (names: string[]) => sql("gathered")`
  SELECT array_agg(id ORDER BY id) AS ids FROM item WHERE name = ANY(${names})`;
