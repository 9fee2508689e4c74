import { dirname } from "node:path";
import { literalsOf, stringLiteral } from "../dialects/decoder-code.ts";
import { importSpecifier } from "../files/paths.ts";
import {
  type CustomType,
  customOf,
  type Field,
  type JsonShape,
  type ScalarType,
  type SqlType,
  type Typed,
} from "../model/sql-type.ts";

/** The generated file imports the runtime's types under this name, which no name of the user's can shadow. */
export const TYPES = "$";

export const JSON_INPUT = `${TYPES}.JsonInput`;

const SCALARS: Record<ScalarType["name"], string> = {
  integer: "number",
  float: "number",
  number: "number",
  bigint: "bigint",
  decimal: "string",
  boolean: "boolean",
  text: "string",
  bytes: "Uint8Array",
  timestamp: "Date",
  other: "unknown",
};

const ALSO_TAKES = { number: "number", string: "string", list: "readonly string[]" };

export function typeKey(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : stringLiteral(name);
}

export function pascalCase(name: string): string {
  if (/^[a-z][a-z\d]*$/i.test(name)) return name[0]!.toUpperCase() + name.slice(1);
  const words = name.match(/[\p{L}\p{Nd}]+/gu) ?? [];
  // Older compilers know fewer letters than JavaScript does, so only the basic plane is kept.
  const joined = words
    .map((word) => word[0]!.toUpperCase() + word.slice(1))
    .join("")
    .replace(/[\ud800-\udfff]/g, "");
  return /^\p{L}/u.test(joined) ? joined : `_${joined}`;
}

export function unionOf(members: readonly string[]): string {
  return (members.length === 1 ? members[0] : [...new Set(members)].join(" | ")) || "never";
}

export function keyType(keys: readonly string[]): string {
  return unionOf(keys.flatMap((key) => (/^(0|[1-9]\d*)$/.test(key) ? [key, stringLiteral(key)] : stringLiteral(key))));
}

export function bracketed(text: string): string {
  let outer = text.replace(/"(?:[^"\\]|\\.)*"/g, "");
  for (let last = ""; last !== outer;) [last, outer] = [outer, outer.replace(/[{(<[][^{}()<>[\]]*[})>\]]/g, "")];
  return /[|&]|^readonly /.test(outer) ? `(${text})` : text;
}

/** Writes SQL types as TypeScript, for a declaration file at `dts`. */
export class TypePrinter {
  private readonly folder: string;

  constructor(dts: string) {
    this.folder = dirname(dts);
  }

  importType(module: string): string {
    return `import(${stringLiteral(importSpecifier(this.folder, module))})`;
  }

  /** What a query returns. */
  result({ type, nullable }: Typed): string {
    if (type.kind === "null") return "null";
    const text = this.plain(type, false);
    return nullable && text !== "unknown" && text !== `${TYPES}.JsonValue` ? `${text} | null` : text;
  }

  /** What a parameter takes. */
  input({ type, nullable }: Typed): string {
    const text = this.plain(type, true);
    if (text === "unknown" || type.kind === "null")
      return nullable ? `${TYPES}.SqlValue` : `NonNullable<${TYPES}.SqlValue>`;
    return nullable && text !== JSON_INPUT ? `${text} | null` : text;
  }

  /** `absent` are keys that it is known to lack, which cannot be said of an object with further columns. */
  object(fields: readonly Field[], input = false, absent: readonly string[] = []): string {
    const last = fields.at(-1);
    if (last?.rest) {
      const rest = `Record<string, ${this.result(last)}>`;
      return fields.length > 1 ? `${this.object(fields.slice(0, -1))} & ${rest}` : rest;
    }
    const members = [
      ...fields.map((field) => `${typeKey(field.name)}: ${input ? this.input(field) : this.result(field)}`),
      ...absent.map((name) => `${typeKey(name)}?: undefined`),
    ];
    return members.length ? `{ ${members.join("; ")} }` : "Record<string, never>";
  }

  private custom({ module, name, isCodec }: CustomType, type: SqlType, input: boolean): string {
    const reference = `${this.importType(module)}.${name}`;
    if (!isCodec) return reference;
    // A codec may take JSON for any document that it likes.
    const stored = type.kind === "json" ? "unknown" : this.plain({ ...type, custom: undefined } as SqlType, false);
    return `${TYPES}.${input ? "CodecInput" : "Decoded"}<typeof ${reference}, ${stored}>`;
  }

  private plain(type: SqlType, input: boolean): string {
    const custom = customOf(type);
    if (custom) return this.custom(custom, type, input);
    const part = (typed: Typed): string => (input ? this.input(typed) : this.result(typed));
    switch (type.kind) {
      case "unknown":
        return "unknown";
      case "null":
        return "never";
      case "scalar": {
        const literals = literalsOf(type)?.map((value) =>
          typeof value === "string" ? stringLiteral(value) : String(value),
        );
        if (literals) return unionOf(literals);
        const also = input && (type.name === "decimal" ? "number" : type.alsoTakes);
        return type.typescript ?? unionOf([SCALARS[type.name], ...(also ? [ALSO_TAKES[also]] : [])]);
      }
      case "union":
        return unionOf(type.members.map((member) => this.plain(member, input)));
      case "json":
        return type.shape ? this.shape(type.shape) : input ? JSON_INPUT : `${TYPES}.JsonValue`;
      case "array":
        return `${input ? "readonly " : ""}${bracketed(part(type.element))}[]`;
      case "struct":
        return this.object(type.fields, input);
      case "tuple":
        return `${input ? "readonly " : ""}[${type.items.map(part).join(", ")}]`;
    }
  }

  private shape(shape: JsonShape): string {
    switch (shape.kind) {
      case "object":
        return this.object(shape.fields);
      case "record":
        return `Record<string, ${this.result(shape.value)}>`;
      case "array":
        return `${bracketed(this.result(shape.element))}[]`;
      case "tuple":
        return `[${shape.items.map((item) => this.result(item)).join(", ")}]`;
      case "value":
        return this.result(shape.value);
    }
  }
}
