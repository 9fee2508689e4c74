// The readers' short cuts for usual values must agree with the plain way to read them.
import fc from "fast-check";
import { pgBindTimestamp, pgFloat, pgInteger, pgJsonb, pgTimestamp } from "typed-sql-runtime/internal";
import { expect, test } from "vitest";

test("a numeral is read as Number reads it, and nothing else is read", () => {
  fc.assert(
    fc.property(fc.stringMatching(/^-?\d{1,17}(\.\d{1,14})?$/), (text) => {
      expect(pgFloat(text, "n")).toBe(Number(text));
    }),
    { numRuns: 2000 },
  );
  for (const text of ["", "-", "1.", ".5", "-.5", "1.2.3", "1-", " 1", "1 ", "1:", "/1", "0x10", "١", null])
    expect(() => pgInteger(text, "n")).toThrow("a number");
  expect(() => pgInteger("9007199254740993", "n")).toThrow("past 2^53");
});

test("a timestamp with an offset in hours is the same as with one in minutes, to the microsecond", () => {
  const moment = fc.date({ min: new Date("0990-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
  const parts = [moment, fc.stringMatching(/^(\.\d{1,6})?$/), fc.stringMatching(/^([+-](0\d|1[0-5]))?$/)] as const;
  fc.assert(
    fc.property(...parts, (date, fraction, zone) => {
      const text = date.toISOString().slice(0, 19).replace("T", " ") + fraction;
      const [quick, general] = [pgTimestamp(text + zone, "t"), pgTimestamp(`${text}${zone || "+00"}:00`, "t")];
      expect(pgBindTimestamp(quick, "t")).toBe(pgBindTimestamp(general, "t"));
    }),
    { numRuns: 1000 },
  );
});

test("an integer that JSON.parse would round is refused wherever it stands", () => {
  for (let length = 0; length < 40; length++) {
    for (const filler of ["x", "1"]) {
      const before = JSON.stringify(filler.repeat(length));
      expect(() => pgJsonb(`[${before},9007199254740993]`, "j")).toThrow("past 2^53");
      expect(pgJsonb(`[${before},900719925474099]`, "j")).toEqual([filler.repeat(length), 900719925474099]);
    }
  }
  expect(() => pgJsonb("9007199254740993", "j")).toThrow("past 2^53");
});

test("the days around each year's February and its end are the days that Date counts", () => {
  const wrong: string[] = [];
  for (let year = 1000; year <= 9999; year++) {
    for (const day of ["01-01", "02-28", "03-01", "12-31"]) {
      const text = `${year}-${day} 23:59:59.999`;
      if (pgTimestamp(text, "t").getTime() !== Date.parse(`${text}Z`)) wrong.push(text);
    }
  }
  expect(wrong).toEqual([]);
});
