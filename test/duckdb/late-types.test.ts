import { expect, test } from "vitest";
import { duckdbProject, openDuckdb, OPTIONS } from "./support.ts";

test("a value whose type the build could not foresee is an error, and never a wrong type", async () => {
  const { at, equal, variable } = await duckdbProject(`
    export const at = (path: string) => sql("at")´SELECT '{"a":[1]}'::JSON ->> #{path} AS v´;
    export const equal = sql("equal")´SELECT doc = 1 AS v FROM (VALUES ('null'::JSON)) t(doc)´;
    export const variable = sql("variable")´SELECT getvariable('v') AS v´;`).load("src/main.ts", {
    ...OPTIONS,
    ignore: ["unknown-type"],
  });
  const { db, close } = await openDuckdb("SET VARIABLE v = 'text'");
  try {
    expect(await db.value(at("$.a[0]"))).toBe("1");
    for (const query of [at("$.a[*]"), equal, variable])
      await expect(db.value(query)).rejects.toMatchObject({ code: "invalid-result" });
  } finally {
    close();
  }
});
