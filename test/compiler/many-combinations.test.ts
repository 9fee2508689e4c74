import { expect, test } from "vitest";
import { bookProject } from "../support/project.ts";
import { compile, complaints, squeezed } from "../support/queries.ts";
import { openSqlite } from "../support/sqlite.ts";

const db = openSqlite();
const QUIET = { ignore: ["sampled"] };
const times = (count: number, make) => Array.from({ length: count }, (_, n) => make(n));
const filters = (count: number) =>
  times(count, (n) => `f[${n}] !== undefined && sqlFragment´pages <> #{f[${n}]}´`).join(", ");
const search = (count: number, where = "1") => `
  export const search = (f: (number | undefined)[], sort: "id" | "title" | "price" | "pages" | "added") => sql("search")´
    SELECT id, pages, cover FROM book WHERE ${where} AND #{sql.and(${filters(count)})} ORDER BY #{sql.id(sort, ["id", "title", "price", "pages", "added"])}´;`;

async function sizeOf(main: string) {
  const project = bookProject(main);
  await project.build("src/main.ts", QUIET);
  return project.read("dist/bundle-1.mjs").length;
}

test("past 256 combinations a query is checked by pairs, says so, and stays small", async () => {
  const project = bookProject(
    `${search(20, "cover IS NOT NULL")} type R = Expect<Equal<Row<"search">, { id: number; pages: number | null; cover: Uint8Array }>>;`,
  );
  expect((await project.generate()).text).toContain(
    "warning sampled: this query has more than 256 combinations, so 296 were checked",
  );
  expect(await project.typecheck()).toBe("");
  expect(await sizeOf(search(20))).toBeLessThan((await sizeOf(search(10))) * 2);
  const { search: find } = await bookProject(search(20)).load("src/main.ts", QUIET);
  expect(db.all(find([1, 2, 3, undefined, 5, 120], "title"))).toMatchObject([{ id: 4 }]);
  expect(await complaints(search(5))).toBe("");
});

test("types that are checked by pairs stay sound", async () => {
  const arms = times(3, (n) => `#{f[${n}] ? sqlFragment´1´ : sqlFragment´cover IS NOT NULL´}`).join(" AND ");
  const parts = times(3, (n) => `#{f[${n + 20}] ? sqlFragment´pages´ : sqlFragment´id´}`).join(", ");
  const main = `${search(9, arms).replace("id, pages,", `coalesce(${parts}) AS n,`)} type R = Expect<Equal<Row<"search">, { n: number | null; cover: Uint8Array | null }>>;`;
  const { search: find } = await compile(main, {}, QUIET);
  expect(db.all(find(Object.assign([], { 20: 1, 21: 1, 22: 1 }), "id"))).toEqual([
    { n: 120, cover: new Uint8Array([1]) },
  ]);
});

test("an error that takes a pair is found", async () => {
  const main = `export const q = (f: (number | undefined)[], a: boolean, b: boolean) => sql´SELECT id FROM book WHERE #{sql.and(${filters(9)})} #{a && sqlFragment´LIMIT 1´} #{b && sqlFragment´ORDER BY 1´}´;`;
  expect(await complaints(main)).toContain("when `a` is truthy and `b` is truthy");
});

test("optional columns beside many filters are decoded in every combination", async () => {
  const { q } = await compile(
    `export const q = (f: (number | undefined)[], a: boolean, b: boolean, c: boolean) =>
      sql("q")´SELECT id #{a && sqlFragment´, title´} #{b && sqlFragment´, in_print´} #{c && sqlFragment´, price´} FROM book WHERE #{sql.and(${filters(9)})}´;`,
    {},
    QUIET,
  );
  expect(db.get(q([1, 2, 3], true, true, true))).toEqual({ id: 1, title: "Roots", in_print: true, price: 9.5 });
  expect(squeezed(q([], false, true, false).text)).toBe("SELECT id, in_print FROM book WHERE (1=1)");
});

const chain = (count: number, text) =>
  `const f0 = sqlFragment´1´; ${times(count, (n) => `const f${n + 1} = sqlFragment´${text(`f${n}`)}´;`).join("")}`;

test.each([
  [
    "optional columns",
    `export const q = (f: boolean[]) => sql´SELECT id ${times(9, (n) => `#{f[${n}] && sqlFragment´, 1 AS c${n}´}`).join(" ")} FROM book´;`,
    "select a fixed list of columns",
  ],
  [
    "a list of columns",
    'export const q = (c: ("id" | "title")[]) => sql´SELECT #{sql.join(c.map((n) => sql.id(n, ["id", "title"])))} FROM book´;',
    "unstable-shape",
  ],
  ["filters", search(210), "at most 200"],
  ["depth", `${chain(40, (f) => `(#{${f}})`)} sql´SELECT #{f40}´;`, "more than 32 deep"],
  ["doubling holes", `${chain(30, (f) => `#{${f}} + #{${f}}`)} sql´SELECT #{f30}´;`, "more than 2000 fragments"],
  ["doubling spreads", `${chain(30, (f) => `...${f} + ...${f}`)} sql´SELECT ...f30´;`, "more than 2000 fragments"],
])("too much is refused: %s", async (_, main, message) => {
  expect(await complaints(main)).toContain(message);
});
