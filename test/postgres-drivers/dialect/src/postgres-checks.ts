import { sql } from "typed-sql-runtime";
import { collect, fails, same, topic } from "./check.ts";

const check = topic("PostgreSQL");

const EXOTIC = {
  moods: ["cross", "calm"],
  prices: ["0.10", "12345678901234567890.123456789"],
  words: ["NULL", "", 'a"b', "c\\d", "{x,y}", " é😀 "],
  flags: [true, false],
  blobs: [new Uint8Array([0, 92, 255]), new Uint8Array()],
  days: ["2031-01-01", "1899-12-31"],
  // In 1883 most zones were offset by minutes and seconds.
  instants: [new Date("1883-05-06T07:08:09Z"), new Date("2031-11-02T08:30:00Z")],
  day: "2031-01-01",
  instant: new Date("2031-12-31T23:59:59.999Z"),
  // Los Angeles skips this hour.
  wall: new Date("2031-03-09T02:30:00.001Z"),
  clock: "23:59:01",
  list: ["a", 1, [true]],
};

const store = (row) => [sql`DELETE FROM exotic WHERE true`, sql`INSERT INTO exotic ${sql.values(row)}`];

for (const zone of ["UTC", "Asia/Kathmandu", "America/St_Johns"]) {
  check(`arrays, dates and times are the same in the session time zone ${zone}`, (db) =>
    db.transaction(async (tx) => {
      await tx.exec(`SET LOCAL TIME ZONE '${zone}'`);
      await tx.batch(store(EXOTIC));
      same(await tx.one(sql`SELECT * FROM exotic`), EXOTIC);
      same(await collect(tx.iterate(sql`SELECT * FROM exotic`)), [EXOTIC]);
      same(await tx.value(sql`SELECT to_json(exotic) AS nested FROM exotic`), EXOTIC);
      // An enum's OID differs between databases, so without the compiler its array stays text.
      same(await tx.one(sql.unchecked`SELECT * FROM exotic`), { ...EXOTIC, moods: "{cross,calm}" });
      same(await tx.arrays(sql`SELECT wall::text AS wall, (instant AT TIME ZONE 'UTC')::text AS instant FROM exotic`), [
        ["2031-03-09 02:30:00.001", "2031-12-31 23:59:59.999"],
      ]);
    }),
  );
}

check("empty arrays", async (db) => {
  await db.batch(store({ moods: [], prices: [], list: [] }));
  same(await db.arrays(sql`SELECT moods, prices, list FROM exotic`), [[[], [], []]]);
});

check("whatever is bound to jsonb is stored as that JSON", async (db) => {
  for (const list of [[], ["a"], [[1], [2]], "text", "[1]", 1, false, { a: [] }]) {
    await db.batch(store({ list }));
    same(await db.value(sql`SELECT list FROM exotic WHERE list = ${list}`), list);
  }
});

check("a large integer inside JSON is exact or an error", async (db) => {
  await db.exec("INSERT INTO sample (id, whole, big) VALUES (1, 9007199254740993, 9007199254740993)");
  same(await db.value(sql`SELECT jsonb_agg(jsonb_build_object('big', big)) AS rows FROM sample`), [
    { big: 9007199254740993n },
  ]);
  await fails("unsafe-integer", () => db.all(sql`SELECT json_build_object('whole', whole) AS nested FROM sample`));
});

check("RESTRICT is a foreign key violation", async (db) => {
  const script = `
    CREATE TEMP TABLE parent (id int PRIMARY KEY); CREATE TEMP TABLE child (id int REFERENCES parent ON DELETE RESTRICT);
    INSERT INTO parent VALUES (1); INSERT INTO child VALUES (1); DELETE FROM parent`;
  await fails("foreign-key-violation", () => db.exec(script));
});
