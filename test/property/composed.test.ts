// Each combination of a composed query must return what the same SQL written flat returns, and have its declared type.
import fc from "fast-check";
import { expect, test } from "vitest";
import { TestProject } from "../support/project.ts";
import { conforms, readDeclarations } from "./declared-types.ts";
import { QueryGenerator } from "./generate-query.ts";
import { generateSchema } from "./generate-schema.ts";
import { type Random, randoms, SEED } from "./random.ts";
import { SQLITE } from "./sqlite-profile.ts";

/** JavaScript that makes a fragment, and the SQL that it stands for under given switches. */
interface Composed {
  code: string;
  flat(on: boolean[]): string;
}

const SWITCHES = 12;

const isPlain = (template: string) => !/query|json|blob|real|now/i.test(template);

/** Only what cannot fail, and needs no decoding to be compared. */
const PROFILE = {
  ...SQLITE,
  columnTypes: SQLITE.columnTypes.filter(({ kind }) => ["int", "text", "bool"].includes(kind)),
  literals: { int: SQLITE.literals.int, text: ["''", "'a'", "'1'"], bool: ["0", "1"] },
  expressions: Object.fromEntries(
    Object.entries(SQLITE.expressions).map(([kind, templates]) => [kind, templates.filter(isPlain)]),
  ),
  features: {},
};

class Composer {
  random: Random;
  generator: QueryGenerator;
  shared: string[] = [];

  constructor(random: Random, generator: QueryGenerator) {
    this.random = random;
    this.generator = generator;
  }

  template(parts: (string | Composed)[], tag = "sqlFragment"): Composed {
    return {
      code: `${tag}\`${parts.map((part) => (typeof part === "string" ? part : `\${${part.code}}`)).join("")}\``,
      flat: (on) => parts.map((part) => (typeof part === "string" ? part : part.flat(on))).join(""),
    };
  }

  /** Moves a fragment into a function in another file. */
  exported({ code, flat }: Composed): Composed {
    const name = `f${this.shared.length}`;
    this.shared.push(`export const ${name} = (on) => ${code};`);
    return { code: `parts.${name}(on)`, flat };
  }

  /** One of two fragments, in any of the ways that there are to choose. */
  either(a: Composed, b: Composed, index = this.random.below(SWITCHES)): Composed {
    const test = `on[${index}]`;
    const code = this.random.pick([
      `(${test} ? ${a.code} : ${b.code})`,
      `((${test} && ${a.code}) || ${b.code})`,
      `((!${test} ? ${b.code} : undefined) ?? ${a.code})`,
      `sql.match(${test} ? "a" : "b", { a: ${a.code}, b: ${b.code} })`,
      `({ a: ${a.code}, b: ${b.code} })[${test} ? "a" : "b"]`,
      `parts.pick(${test}, ${a.code}, ${b.code})`,
      `(() => { let f = ${b.code}; if (${test}) f = ${a.code}; return f; })()`,
    ]);
    return { code, flat: (on) => (on[index] ? a : b).flat(on) };
  }

  optional({ code, flat }: Composed, index = this.random.below(SWITCHES)): Composed {
    return { code: `(on[${index}] && ${code})`, flat: (on) => (on[index] ? flat(on) : "") };
  }

  condition(columns, depth: number): Composed {
    const { random } = this;
    const inner = () => this.condition(columns, depth - 1);
    switch (depth ? random.below(6) : 4 + random.below(2)) {
      case 0:
        return this.either(inner(), inner());
      case 1:
        return this.exported(this.template(["NOT (", inner(), ")"]));
      case 2:
      case 3: {
        const operator = random.pick(["and", "or"]);
        const items = random.several(1, 5, () => (random.chance(75) ? this.optional(inner()) : inner()));
        const list = items.map((item) => item.code).join(", ");
        const flat = (on) =>
          items
            .map((item) => item.flat(on))
            .filter(Boolean)
            .map((text) => `(${text})`)
            .join(` ${operator} `) || (operator === "and" ? "1" : "0");
        return {
          code: `sql.${operator}(${random.chance(70) ? list : `...[${list}].filter(Boolean)`})`,
          flat: (on) => `(${flat(on)})`,
        };
      }
      case 4: {
        const value = String(random.below(4));
        return this.template([
          `${random.pick(columns.filter((column) => column.kind === "int")).sql} ${random.pick(["<>", ">=", "<"])} `,
          { code: value, flat: () => value },
        ]);
      }
      default:
        return this.template([`${this.generator.condition({ columns })}${random.chance(20) ? " -- note\n" : ""}`]);
    }
  }

  query(name: string): Composed {
    const { random, generator } = this;
    const [own, other] = [generator.source(0, []), generator.source(0, [])];
    const columns = [...own.columns, { kind: "int", sql: "1" }];
    const expr = (from) => this.template([generator.expr(random.pick(["int", "text", "bool"]), { columns: from }, 1)]);
    const joined = random.below(SWITCHES);
    const join = this.either(
      this.template([`LEFT JOIN ${other.sql} ON 0`]),
      this.template([`${random.pick(SQLITE.joins)} ${other.sql}`]),
    );
    const parts = [
      "SELECT ",
      this.either(expr(columns), expr(columns)),
      ` AS a, ${random.pick(own.columns).sql} AS b `,
      this.optional(this.template([", ", expr(other.columns), " AS c"]), joined),
    ];
    return this.template(
      [
        ...parts,
        ` FROM ${own.sql} `,
        this.optional(join, joined),
        " WHERE ",
        this.condition(columns, 3),
        " ORDER BY 1, 2",
      ],
      `sql("${name}")`,
    );
  }
}

/** SQLite has no booleans, and keeps dates that look like numbers as numbers. */
const asStored = (rows) =>
  rows.map((row) =>
    row.map((value) => (value === null ? null : String(typeof value === "boolean" ? Number(value) : value))),
  );

test("each combination returns what the same SQL written flat returns", async () => {
  let [compared, sampled] = [0, 0];
  const world = async (random: Random) => {
    const { tables, ddl, inserts } = generateSchema(random, PROFILE);
    const generator = new QueryGenerator(random, PROFILE, tables);
    generator.params = false;
    const composer = new Composer(random, generator);
    const composed = Array.from({ length: 10 }, (_, index) => composer.query(`q${index}`));
    const head = 'import { sql, sqlFragment } from "typed-sql-runtime"; import * as parts from "./parts.js";';
    const project = new TestProject({
      "schema.sql": ddl.join("\n"),
      "src/parts.js": [
        head,
        "export function pick(first, a, b) { if (first) return a; return b; }",
        ...composer.shared,
      ].join("\n"),
      "src/main.js": `${head}\nexport default [${composed.map(({ code }) => `(on) => ${code}`).join(",\n")}];`,
    });
    const ignore = ["not-in-enum", "equals-null"];
    const { codes, dts, text } = await project.generate({ ignore });
    expect(
      codes.filter((code) => code !== "sampled"),
      text,
    ).toEqual([]);
    sampled += codes.length;
    const { default: compiled } = await project.load("src/main.js", { ignore: [...ignore, "sampled"] });
    const { queries } = readDeclarations(dts);
    const { db, close } = await SQLITE.open();
    db.exec([...ddl, ...inserts].join("\n"));
    for (const [index, { flat }] of composed.entries()) {
      for (let round = 0; round < 30; round++) {
        const on = Array.from({ length: SWITCHES }, () => random.chance(50));
        const query = compiled[index](on);
        expect(asStored(db.arrays(query)), flat(on)).toEqual(asStored(db.client.prepare(flat(on)).raw().all()));
        expect(
          db.all(query).filter((row) => !conforms(row, queries.get(`q${index}`).row)),
          flat(on),
        ).toEqual([]);
        compared++;
      }
    }
    close();
  };
  await fc.assert(fc.asyncProperty(randoms, world), {
    seed: SEED,
    numRuns: Math.ceil(Number(process.env.PROPERTY_QUERIES ?? 40) / 10),
    endOnFailure: true,
    includeErrorInReport: true,
  });
  console.log(`${compared} combinations were compared; ${sampled} queries had been checked by pairs`);
  expect(sampled).toBeGreaterThan(0);
});
