import { sql } from "typed-sql-runtime";
import { connect } from "typed-sql-runtime/better-sqlite3";

export const byKey = (client, id) => connect(client).get(sql("byKey")`SELECT id, name FROM product WHERE id = ${id}`);
