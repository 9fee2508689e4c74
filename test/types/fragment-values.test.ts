import { describe, expect, test } from "vitest";
import { bookProject, COMPILERS } from "../support/project.ts";

const FILES = {
  "src/types.ts": `export * from "./filters"; export type { Money as Price } from "./money";`,
  "src/filters.ts": `export interface Filters { text: string; max: number; maybe?: number; ids: number[]; words: string[]; inner: { text: string; max: number } }`,
  "src/money.ts": `type Money = number; export type { Money };
    export const LIMIT = 5, LABEL = "five";
    export function limit(): number { return 5; }
    export const label = (): string => "five";`,
  "src/parts.ts": `import { sqlFragment } from "typed-sql-runtime";
    declare const f: { text: string; max: number }[];
    export const right = sqlFragment´price < #{f[0]!.max}´;
    export const wrong = sqlFragment´price < #{f[0]!.text}´;`,
};
const HEAD = `import type { Filters, Price } from "./types"; import { LABEL, LIMIT, label, limit } from "./money";`;
const PARAMETERS = "on: boolean, text: string, max: number, f: Filters";

/** Ways for `price < value` to reach a query in which the signature cannot tell its value from another. */
const PLACES = {
  "a conditional": (it) => `return sql("@")´SELECT id FROM book WHERE #{on ? ${it} : sqlFragment´title = #{"a"}´}´;`,
  "an annotation": (it) => `const c: Fragment = ${it}; return sql("@")´SELECT id FROM book WHERE #{c}´;`,
  "a return type": (it) => `const c = (): Fragment => ${it}; return sql("@")´SELECT id FROM book WHERE #{c()}´;`,
  "an annotated array": (it) =>
    `const all: Fragment[] = []; if (on) all.push(${it}); return sql("@")´SELECT id FROM book WHERE #{sql.and(...all)}´;`,
  "a mixed array": (it) =>
    `const all = [${it}, sqlFragment´title = #{"a"}´]; return sql("@")´SELECT id FROM book WHERE #{sql.join(all, "AND")}´;`,
  "a lookup": (it) =>
    `const by = { a: ${it}, b: sqlFragment´title = #{"a"}´ }; return sql("@")´SELECT id FROM book WHERE #{by[on ? "a" : "b"]}´;`,
  "a local ...name": (it) => `const cheap = ${it}; return sql("@")´SELECT id FROM book WHERE ...cheap´;`,
  "a ...name in a fragment": (it) =>
    `const cheap = ${it}; return sql("@")´SELECT id FROM book WHERE #{sqlFragment´NOT ...cheap´}´;`,
};

/** Statements in which `@@` stands for the fragment, a number for it, and something that is not one. */
const VALUES: [around: string, right: string, wrong: string][] = [
  ["@@", "5", '"5"'],
  ["@@", "max", "text"],
  ["@@", "f.max", "f.text"],
  ["@@", "f.inner.max", "f.inner.text"],
  ["@@", "f.maybe!", "f.maybe"],
  ["@@", "f.maybe ?? 0", "f.text ?? ''"],
  ["@@", "f.words.length", "f.words"],
  ["@@", "max * 2", "max + text"],
  ["@@", "Number(text)", "String(max)"],
  ["@@", "text.length", "text.trim()"],
  ["@@", "on ? 1 : 2", "on ? 1 : text"],
  ["@@", "LIMIT", "LABEL"],
  ["@@", "limit()", "label()"],
  ["@@", "text as unknown as Price", "new Date()"],
  ["@@", "Math.abs(max) satisfies number", "text.padEnd(1) satisfies string"],
  ["const a = max, b = ´%#{text}´; @@", "a", "b"],
  ["let a = 1, b = 'x'; a++; @@", "a", "b"],
  ["const o = { a: 1, b: 'x' }, k = { ...o, b: 1 } as const; @@", "k.b", "o.b"],
  ["@@", "f.ids[0]!", "f.words[0]!"],
  ["const { max: a, text: b } = f; @@", "a", "b"],
  ["for (const a of f.ids) for (const b of f.words) { @@ }", "a", "b"],
  ["return f.ids.map((a) => f.words.map((b) => { @@ }));", "a", "b"],
  ["return (a = 1, p: Partial<Filters> = {}) => { if (!p.text || !p.max) return; @@ };", "p.max", "p.text"],
  ["return <A extends number, B extends string>(a: A, b: B) => { @@ };", "a", "b"],
  ["if (f.maybe === undefined || !f.text) return; @@", "f.maybe", "f.text"],
];

/** Each is a number by the time it is used, whatever it was declared as. */
const NARROWED: [around: string, value: string][] = [
  ["return (a: string | number) => { if (typeof a === 'string') return; @@ };", "a"],
  ["const a: string | number = 1; @@", "a"],
  ["return (a: string | number | null) => { a = 1; @@ };", "a"],
  ["return (a: { on: true; v: number } | { on: false; v: string }) => { if (!a.on) return; @@ };", "a.v"],
  ["return ({ k, v }: { k: 1; v: number } | { k: 2; v: string }) => { if (k === 2) return; @@ };", "v"],
  ["const has = (g: Filters): g is Filters & { maybe: number } => !!g.maybe; if (!has(f)) return; @@", "f.maybe"],
  ["return (a: { v?: number; has(): this is { v: number } }) => { if (!a.has()) return; @@ };", "a.v"],
  ["const known = f.maybe !== undefined, { maybe = 0 } = f; @@", "maybe"],
  ["let a = null; a = 1; @@", "a"],
  ["function pick(): number; function pick(a: 1): string; function pick(): any { return 1; } @@", "pick()"],
  ["type Date = number; return (a: Date) => { @@ };", "a"],
  ["const String = (a: number) => a; @@", "String(1)"],
  ["const a: any = text; @@", "a"],
];

function lineOf(place, around: string, value: string, index: number) {
  const body = place(`sqlFragment´price < #{${value}}´`).replace('"@"', `"q${index}"`);
  return `export const q${index} = (${PARAMETERS}) => { ${around.replace("@@", body)} };`;
}

async function failingLines(lines: string[], version = "7") {
  const project = bookProject(`${HEAD}\n${lines.join("\n")}`, FILES);
  expect((await project.generate()).text).toBe("");
  const output = await project.typecheck(version);
  expect(output).not.toContain("typed-sql.d.ts(");
  const numbers = new Set(Array.from(output.matchAll(/^src\/main\.ts\((\d+),/gm), (match) => Number(match[1])));
  return { output, failing: [...numbers].map((number) => lines[number - 2]) };
}

describe.each(Object.entries(PLACES))("a value in a fragment, through %s", (_name, place) => {
  test("is an error exactly where its type is wrong", async () => {
    const wrong = VALUES.map(([around, , value], index) => lineOf(place, around, value, index));
    const right = [...VALUES, ...NARROWED].map(([around, value], index) => lineOf(place, around, value, 100 + index));
    expect((await failingLines([...wrong, ...right])).failing).toEqual(wrong);
  });
});

test.each(Object.keys(COMPILERS))(
  "TypeScript %s names the value of two fragments that are swapped",
  async (version) => {
    const line = `export const q = (${PARAMETERS}) => sql("q")´SELECT id FROM book WHERE #{on ? sqlFragment´price < #{text}´ : sqlFragment´title = #{max}´}´;`;
    const { output } = await failingLines([line], version);
    expect(output).toContain("${text} in a fragment of main.ts is string, where its SQL needs number");
  },
);

test("a list is checked by its items", async () => {
  const lines = ["f.ids", "[1, max]", "f.words", "[text]"].map(
    (value, index) =>
      `export const q${index} = (${PARAMETERS}) => { const c: Fragment = sqlFragment´id IN (#{${value}})´; return sql("q${index}")´SELECT id FROM book WHERE #{c}´; };`,
  );
  expect((await failingLines(lines)).failing).toEqual(lines.slice(2));
});

test("a ...name that is imported or exported is checked whatever its values are made of", async () => {
  const lines = [
    `import { wrong, right as renamed } from "./parts"; export const a = sql("a")´SELECT id FROM book WHERE ...wrong´;`,
    `const own = sqlFragment´price < #{[""].join()}´; export { own as shared }; export const b = sql("b")´SELECT id FROM book WHERE ...own´;`,
    `export const c = sql("c")´SELECT id FROM book WHERE ...renamed´;`,
    `export const mine = sqlFragment´price < #{Math.abs(1)}´, d = sql("d")´SELECT id FROM book WHERE ...mine´;`,
  ];
  expect((await failingLines(lines)).failing).toEqual(lines.slice(0, 2));
});

test("values that plainly fit add nothing to the declarations", async () => {
  const lines = VALUES.map(([around, value], index) => lineOf(PLACES["an annotation"], around, value, index));
  expect((await bookProject(`${HEAD}\n${lines.join("\n")}`, FILES).generate()).dts).not.toContain("InvalidSql");
});
