// Ways in which people write dynamic SQL. Each must compile, pass tsc, and give these rows with its default arguments.
import { expect, test } from "vitest";
import { compile } from "../support/queries.ts";
import { openSqlite } from "../support/sqlite.ts";

test("common idioms", async () => {
  const m = await compile(
    `
import { filters, COLS, makeRepo, paginate, orderBy } from "./lib";
import * as lib from "./lib";
const T = sqlFragment´title´, P = sqlFragment´price´;
export const a1 = (o?: {q?: string}) => sql("a1")´SELECT id FROM book #{o?.q ? sqlFragment´WHERE title = #{o.q}´ : ""}´;
export const a2 = (o: Partial<Record<"title"|"price", any>> = {title: "Bark"}) => sql("a2")´SELECT id FROM book WHERE #{sql.and(...Object.entries(filters).map(([k, f]) => o[k as "title"] !== undefined && f(o[k as "title"] as never)))}´;
export const a3 = (k: keyof typeof filters = "title") => sql("a3")´SELECT id FROM book WHERE #{filters[k]("Bark" as never)}´;
export const a4 = () => sql("a4")´SELECT #{sql.join(COLS.map(c => sql.id(c, COLS)))} FROM book´;
export const a5 = () => makeRepo("x").find(1);
export const a6 = (page = 1, dir: "asc"|"desc" = "asc") => sql("a6")´SELECT id FROM book #{orderBy(T, dir)} #{paginate({ page, size: 2 })}´;
export const a7 = (n?: number) => { const parts = [sqlFragment´1´, ...(n ? [sqlFragment´id > #{n}´] : [])]; return sql("a7")´SELECT id FROM book WHERE #{sql.join(parts, " AND ")}´; };
export const a8 = (s: string = "x") => { const ord = ({ a: T, b: P } as Record<string, Fragment>)[s] || sqlFragment´id´; return sql("a8")´SELECT id FROM book ORDER BY #{ord}´; };
export const a9 = (x: {kind: "a", t: string} | {kind: "b", p: number} = {kind: "b", p: 3}) => { switch (x.kind) { case "a": return sql("a9a")´SELECT id FROM book WHERE title = #{x.t}´; case "b": return sql("a9b")´SELECT id FROM book WHERE price = #{x.p}´; } };
export const b1 = (min?: number, max?: number) => sql("b1")´SELECT id FROM book #{(min !== undefined || max !== undefined) && sqlFragment´WHERE´} #{min !== undefined && sqlFragment´price > #{min}´} #{min !== undefined && max !== undefined && sqlFragment´AND´} #{max !== undefined && sqlFragment´price < #{max}´}´;
export const b2 = (ids: number[] = []) => sql("b2")´SELECT id FROM book #{ids.length ? sqlFragment´WHERE id IN (#{ids})´ : sqlFragment´´}´;
export const b3 = (inc: string[] = ["a"]) => sql("b3")´SELECT b.id #{inc.includes("a") && sqlFragment´, a.name´} FROM book b #{inc.includes("a") && sqlFragment´JOIN author a ON a.id = author_id´}´;
export const b4 = (rows: [number, string][] = [[1, "a"], [2, "b"]]) => sql("b4")´WITH v(id, t) AS (VALUES #{sql.join(rows.map(([id, t]) => sqlFragment´(#{id}, #{t})´))}) SELECT b.title FROM v JOIN book b USING (id)´;
export const b5 = (a = true) => { let w; if (a) w = sqlFragment´WHERE id = 1´; return sql("b5")´SELECT id FROM book #{w}´; };
export const b6 = (a = true) => { let w = a ? T : undefined; w ??= P; return sql("b6")´SELECT id FROM book ORDER BY #{w}´; };
export const b7 = (k: "id" | "title" = "id") => sql("b7")´SELECT #{sql.id(k, ["id", "title"])} FROM book´;
export const b8 = (t: "tag" | "shelf" = "tag") => sql("b8")´SELECT * FROM #{sql.id(t, ["tag", "shelf"])}´;
export const b9 = (a = true) => sql("b9")´SELECT count(*) AS n FROM (#{a ? a1() : b2()})´;
export const c1 = (o: {sort?: "a"|"b"} = {}) => { const { sort = "a" } = o; return sql("c1")´SELECT id FROM book ORDER BY #{sql.match(sort, { a: T, b: P })} #{sort === "b" && sqlFragment´, id´}´; };
export const c2 = (n = 1) => sql("c2")´SELECT id FROM book WHERE #{lib.not(lib.either(lib.filters.price(n), lib.filters.title("Bark")))}´;
export const c3 = (f = {a: true, b: false}) => { const conds: Fragment[] = []; if (f.a) conds.push(sqlFragment´id > 1´); if (f.b) conds.push(sqlFragment´id < 3´); const where = conds.length > 0 ? sqlFragment´WHERE #{sql.join(conds, sqlFragment´ AND ´)}´ : sqlFragment´´; return sql("c3")´SELECT id FROM book #{where}´; };
export const c4 = (p: {title?: string} = {title: "z"}, touch = true) => sql("c4")´UPDATE book SET #{sql.set(p)} #{touch && sqlFragment´, added = CURRENT_TIMESTAMP´} WHERE id = 1 RETURNING title´;
export const c5 = (up = true) => sql("c5")´INSERT INTO shelf #{sql.values({code: "s1", label: "l"})} #{up ? sqlFragment´ON CONFLICT DO UPDATE SET label = excluded.label´ : sqlFragment´ON CONFLICT DO NOTHING´} RETURNING *´;
export const c6 = (x: boolean | null = true) => sql("c6")´SELECT id FROM book WHERE in_print IS #{x && true} OR in_print = #{x ?? false}´;
export const c7 = (k: "x" | "y" = "y") => sql("c7")´SELECT id FROM book #{sql.match(k, { x: sqlFragment´WHERE id = 1´, y: null })}´;
export const c8 = (t = "a") => sql("c8")´SELECT id FROM book WHERE title LIKE #{´%#{t}%´} ESCAPE '\\\\'´;
export const c9 = (g = true) => sql("c9")´SELECT #{g ? sqlFragment´author_id, count(*) AS n´ : sqlFragment´count(*) AS n, max(title) AS author_id´} FROM book #{g && sqlFragment´GROUP BY 1´}´;
export const d1 = (o = { w: true }) => { const { w } = o; return sql("d1")´SELECT b.id #{w && sqlFragment´, a.name´} FROM book b #{o.w ? sqlFragment´, author a´ : undefined}´; };
export const d2 = (w: boolean | undefined = true) => sql("d2")´SELECT b.id #{w === true && sqlFragment´, a.name´} FROM book b #{w && sqlFragment´, author a´}´;
export const d3 = (w = true) => sql("d3")´SELECT b.id #{lib.cols(w)} FROM book b #{lib.joins({ w })}´;
export const d5 = (s: {col: "title"|"price", desc: boolean}[] = [{col: "price", desc: true}, {col: "title", desc: false}]) => sql("d5")´SELECT id FROM book ORDER BY #{sql.join(s.map(({col, desc}) => sqlFragment´#{sql.id(col, ["title", "price"])} #{desc && sqlFragment´DESC´}´))}´;
export const d6 = (s: ("users"|"b")[] = ["b", "users"]) => sql("d6")´#{sql.join(s.map(k => sql.match(k, {users: sqlFragment´SELECT name AS v FROM author´, b: sqlFragment´SELECT title AS v FROM book´})), "UNION ALL")}´;
`,
    {
      "src/lib.ts": `import { sql, sqlFragment, type Fragment } from "typed-sql-runtime";
export const filters = { title: (t: string) => sqlFragment´title = #{t}´, price: (p: number) => sqlFragment´price > #{p}´ };
export const COLS = ["id", "title"] as const;
export function makeRepo(_: string) { const cols = sqlFragment´id, title´; return { find: (id: number) => sql("find")´SELECT #{cols} FROM book WHERE id = #{id}´ }; }
export const paginate = ({ page, size = 10 }: { page: number; size?: number }) => sqlFragment´LIMIT #{size} OFFSET #{(page - 1) * size}´;
export function orderBy(col: Fragment, dir: "asc" | "desc") { return dir === "asc" ? sqlFragment´ORDER BY #{col} ASC´ : sqlFragment´ORDER BY #{col} DESC´; }
export const not = (f: Fragment) => sqlFragment´NOT #{f}´;
export const either = (...fs: Fragment[]) => sql.or(...fs);
export const cols = (w: boolean) => w && sqlFragment´, a.name´;
export const joins = (o: { w: boolean }) => { if (!o.w) return null; return sqlFragment´, author a´; };
`,
    },
  );
  const firstColumns = Object.entries(m).map(([name, query]) => [
    name,
    openSqlite()
      .arrays(query())
      .map(([first]) => first)
      .join(" "),
  ]);
  expect(Object.fromEntries(firstColumns)).toEqual({
    a1: "1 2 3 4",
    a2: "2",
    a3: "2",
    a4: "1 2 3 4",
    a5: "1",
    a6: "2 3",
    a7: "1 2 3 4",
    a8: "1 2 3 4",
    a9: "4",
    b1: "1 2 3 4",
    b2: "1 2 3 4",
    b3: "1 2 3",
    b4: "Roots Bark",
    b5: "1",
    b6: "2 3 4 1",
    b7: "1 2 3 4",
    b8: "a ",
    b9: "4",
    c1: "2 3 4 1",
    c2: "",
    c3: "2 3 4",
    c4: "z",
    c5: "s1",
    c6: "1 3 4",
    c7: "1 2 3 4",
    c8: "2 3 4",
    c9: "1 2 9",
    d1: "1 1 1 2 2 2 3 3 3 4 4 4",
    d2: "1 1 1 2 2 2 3 3 3 4 4 4",
    d3: "1 1 1 2 2 2 3 3 3 4 4 4",
    d5: "3 1 4 2",
    d6: "Roots Bark Leaves Orphan Ash Birch Cedar",
  });
});

test("an item that may be missing from a list proves nothing", async () => {
  const { late, popped } = await compile(`
    export function late() {
      const conditions = [sqlFragment´1´];
      const query = sql("late")´SELECT pages FROM book WHERE #{sql.and(...conditions)}´;
      conditions.push(sqlFragment´pages > 0´);
      return query;
    }
    export function popped() {
      const conditions = [sqlFragment´pages > 0´];
      conditions.pop();
      return sql("popped")´SELECT pages FROM book WHERE #{sql.and(...conditions)}´;
    }
    type R = Expect<Equal<[Row<"late">["pages"], Row<"popped">["pages"]], [number | null, number | null]>>;`);
  for (const query of [late(), popped()]) expect(openSqlite().arrays(query).flat()).toEqual([120, null, null, 0]);
});
