import { badResult, badValue, isDate } from "./common.ts";
import { type Original, originalOf, withOriginal } from "./original.ts";

/** A Date that keeps the digits of its time that come after the millisecond. */
export function preciseDate(time: number, digits: string): Date {
  for (let index = 0; index < digits.length; index++) {
    if (digits[index] !== "0") return withOriginal(new Date(time), { time, digits });
  }
  return new Date(time);
}

export function timeOf(value: unknown, label: string): number {
  const time = isDate(value) ? value.getTime() : NaN;
  return Number.isNaN(time) ? badValue(value, label, "a valid Date") : time;
}

/** What was attached to a Date when it was read, unless it has been set to another time since. */
export function originalDate(value: unknown): Original | undefined {
  const original = originalOf(value);
  return original?.time !== undefined && original.time === (value as Date).getTime() ? original : undefined;
}

/** At most `count` digits that come after a Date's milliseconds. */
export function extraDigits(value: unknown, count: number): string {
  return originalDate(value)?.digits?.slice(0, count) ?? "";
}

/** `2030-01-02T03:04:05.000Z`. */
export function isoText(value: unknown, label: string): string {
  const text = new Date(timeOf(value, label)).toISOString();
  return text.length === 24 ? text : badValue(value, label, "a Date in the years 0 to 9999");
}

/** `2030-01-02 03:04:05`, with a fraction only where there is one. */
export function sqlText(value: unknown, label: string, digits = ""): string {
  return (isoText(value, label).slice(0, -1) + digits).replace("T", " ").replace(/\.000$/, "");
}

const TEXT_DATE =
  /^(\d{4}-\d\d-(\d\d))(?:[ T](\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)((?<=\.\d{3})\d+)? ?(Z|[+-]\d\d:\d\d)?)?$/;

/** The time in a text such as `2030-01-02 03:04:05.678901`, and its digits after the millisecond. With no zone it is UTC. */
export function parseTextDate(raw: unknown, column: string): [time: number, digits: string] {
  const [, date, day, clock = "00:00", digits = "", zone = "Z"] = TEXT_DATE.exec(String(raw)) ?? [];
  const time = Date.parse(`${date}T${clock}${zone}`);
  // Date.parse moves 30 February on to March.
  const isReal = !Number.isNaN(time) && (day! <= "28" || new Date(date!).getUTCDate() === Number(day));
  return isReal ? [time, digits] : badResult(column, "a date in its configured format");
}
