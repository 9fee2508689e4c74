import type { Field, JsonShape, SqlType, Typed } from "../model/sql-type.ts";
import { runtime } from "./dialect.ts";

/** JavaScript that converts `raw`, a side-effect-free expression that is not null. */
export type Convert = (type: SqlType, raw: string) => string;

export function stringLiteral(text: string): string {
  if (/^[\w ]*$/.test(text)) return `"${text}"`;
  // These would end a <script> block or, in older parsers, a line.
  return JSON.stringify(text).replace(
    /<(?=\/script|!--)|[\u2028\u2029]/gi,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A key of an object literal. A plain `__proto__` would set the prototype. */
export function propertyKey(name: string): string {
  return name === "__proto__" ? '["__proto__"]' : /^[A-Za-z_$][\w$]*$/.test(name) ? name : stringLiteral(name);
}

export function convertNullable({ type, nullable }: Typed, raw: string, convert: Convert): string {
  const code = type.kind === "null" ? raw : convert(type, raw);
  return code === raw || !nullable ? code : `${raw} === null ? null : ${code}`;
}

export function convertFields(
  fields: readonly Field[],
  read: (field: Field, index: number) => string,
  convert: Convert,
): string {
  return `{ ${fields.map((field, index) => `${propertyKey(field.name)}: ${convertNullable(field, read(field, index), convert)}`).join(", ")} }`;
}

/** Converts parsed JSON of a known shape. Parts that need no conversion are passed on as they are. */
export function convertShape(shape: JsonShape, parsed: string, leaf: Convert): string {
  const isPlain = (part: Typed): boolean => convertNullable(part, "x", leaf) === "x";
  switch (shape.kind) {
    case "object":
      if (shape.fields.every(isPlain)) return parsed;
      return runtime(
        "using",
        parsed,
        `(x) => (${convertFields(shape.fields, (field) => `x[${stringLiteral(field.name)}]`, leaf)})`,
      );
    case "tuple":
      if (shape.items.every(isPlain)) return parsed;
      return runtime(
        "using",
        parsed,
        `(x) => [${shape.items.map((item, index) => convertNullable(item, `x[${index}]`, leaf)).join(", ")}]`,
      );
    case "array":
      return isPlain(shape.element) ? parsed : `${parsed}.map((x) => ${convertNullable(shape.element, "x", leaf)})`;
    case "record":
      return isPlain(shape.value)
        ? parsed
        : runtime("mapValues", parsed, `(x) => ${convertNullable(shape.value, "x", leaf)}`);
    case "value":
      return isPlain(shape.value)
        ? parsed
        : runtime("using", parsed, `(x) => ${convertNullable(shape.value, "x", leaf)}`);
  }
}

/** Whether `test` holds for the type or for any type nested in it. */
export function someType(type: SqlType, test: (type: SqlType) => boolean): boolean {
  return test(type) || partsOf(type).some((part) => someType(part.type, test));
}

function partsOf(type: SqlType): readonly Typed[] {
  const holder = type.kind === "json" ? type.shape : type;
  if (!holder) return [];
  if ("fields" in holder) return holder.fields;
  if ("items" in holder) return holder.items;
  return "element" in holder ? [holder.element] : "value" in holder ? [holder.value] : [];
}
