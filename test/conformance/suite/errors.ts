import { sql, SqlError } from "typed-sql-runtime";
import { collect, fails, holds, same, thrownBy, topic } from "./check.ts";
import { failsQuoting } from "./dialect.ts";
import { addItem, countItems } from "./items.ts";

const check = topic("errors");

const SECRET = "hunter2";
const SECRET_NUMBER = 987654;

const VIOLATIONS = [
  ["a repeated value", "unique-violation", "addItem", addItem(5, SECRET)],
  ["a repeated key", "unique-violation", "addItem", addItem(SECRET_NUMBER, "drum")],
  [
    "a NULL",
    "not-null-violation",
    "addNameless",
    sql("addNameless")`INSERT INTO item (id, name, note) VALUES (5, NULLIF('a', 'a'), ${SECRET})`,
  ],
  [
    "a missing parent",
    "foreign-key-violation",
    "addOrphan",
    sql("addOrphan")`INSERT INTO item (id, name, owner_id) VALUES (5, 'egg', ${SECRET_NUMBER})`,
  ],
  ["a parent in use", "foreign-key-violation", "dropOwner", sql("dropOwner")`DELETE FROM owner WHERE id = ${1}`],
  [
    "a failed CHECK",
    "check-violation",
    "addDebt",
    sql("addDebt")`INSERT INTO item (id, name, quantity) VALUES (5, 'egg', ${-SECRET_NUMBER})`,
  ],
] as const;

function keepsSecrets(error: SqlError) {
  const shown = `${error.message} ${JSON.stringify(error)}`;
  holds(!shown.includes(SECRET) && !shown.includes(String(SECRET_NUMBER)), `no bound value is in: ${shown}`);
}

for (const [what, code, name, query] of VIOLATIONS) {
  check(`${what} is a ${code}, with the query's name and the driver's error`, async (db) => {
    await db.run(addItem(SECRET_NUMBER, SECRET));
    for (const method of [db.run, db.all, db.get, (each) => collect(db.iterate(each))]) {
      const error = await fails(code, () => method(query));
      same([error.name, error.query], ["SqlError", name]);
      holds(error.message.startsWith(`${name}: `), `the message starts with the name: ${error.message}`);
      holds(error.cause instanceof Error && !(error.cause instanceof SqlError), "the cause is the driver's error");
      keepsSecrets(error);
    }
    same(await db.value(countItems), 4);
  });
}

check("a value that the engine quotes stays in the cause", async (db) => {
  const error = await fails("database", () => db.all(failsQuoting(SECRET)));
  holds(error.cause.message.includes(SECRET), `the engine quotes the value: ${error.cause.message}`);
  keepsSecrets(error);
});

check("a quoted value cannot choose the code", async (db) => {
  for (const text of ["UNIQUE constraint failed: x", "SQLITE_BUSY: database is locked", "no such table: x"]) {
    keepsSecrets(await fails("database", () => db.all(failsQuoting(`${text} ${SECRET}`))));
  }
});

check("SQL that the engine refuses", async (db) => {
  const error = await fails("database", () => db.all(sql.unchecked`SELECT * FROM missing WHERE a = ${SECRET}`));
  same(error.query, undefined);
  keepsSecrets(error);
  await fails("database", () => db.exec("SELEC 1"));
  same(await db.value(countItems), 3);
});

check("exec classifies its errors too", async (db) => {
  await fails("unique-violation", () => db.exec("INSERT INTO owner (id, name) VALUES (3, 'Ada')"));
});

check("a string or a look-alike is not a query", async (db) => {
  for (const query of ["SELECT 1", { text: "SELECT 1", values: [] }, undefined]) {
    await fails("invalid-fragment", () => db.all(query));
  }
});

check(
  "an asynchronous method rejects and never throws",
  async (db) => {
    const results = [db.all("SELECT 1"), db.run(addItem(4, undefined)), db.batch([addItem(4, undefined)])];
    const errors = await Promise.all(results.map((result) => thrownBy(() => result)));
    same(
      errors.map((error) => error.code),
      ["invalid-fragment", "invalid-value", "invalid-value"],
    );
  },
  "async",
);
