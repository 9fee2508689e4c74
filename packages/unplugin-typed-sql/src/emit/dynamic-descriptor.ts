import type { Checked } from "../check/checked.ts";
import type { ListPiece, Part, WritePiece } from "../compose/plan.ts";
import { sharedKey } from "../compose/render.ts";
import { stringLiteral } from "../dialects/decoder-code.ts";
import { type Dialect, runtime } from "../dialects/dialect.ts";
import { keysOf, layOutParts, type OptionLayout, type PartLayout, type SlotLayout } from "./layout.ts";
import { type Cell, findVariants } from "./variants.ts";
import { takesNull } from "./writable-columns.ts";

function list(items: readonly string[]): string {
  return `[${items.join(", ")}]`;
}

function writeCode({ kind, target }: WritePiece, dialect: Dialect): string {
  const { table, columns, nested } = target!;
  const described = columns.map((column) => {
    const {
      encoder,
      before = "",
      after = "",
    } = dialect.binding({ type: column.type, nullable: takesNull(column, kind) }, {});
    const fields = [
      `name: ${stringLiteral(column.name)}, quoted: ${stringLiteral(dialect.quote(column.name))}, encode: ${encoder}`,
      (before || after) && `wrap: ${list([before, after].map(stringLiteral))}`,
      kind === "values" && !column.required && `fallback: ${stringLiteral(column.fallback ?? "NULL")}`,
    ];
    return `{ ${fields.filter(Boolean).join(", ")} }`;
  });
  if (kind === "set") return runtime("setPart", list(described));
  const split = nested ? "never" : table.selfReferencing ? "if-needed" : "freely";
  return runtime(
    "valuesPart",
    list(described),
    stringLiteral(split),
    stringLiteral(dialect.noRows(dialect.quote(columns[0]!.name))),
  );
}

/** A statement with choices: a tree of parts, which grows with the source and not with the combinations. */
export function dynamicFields(parts: readonly Part[], combinations: readonly Checked[], dialect: Dialect): string {
  const reached = new Set(combinations.flatMap((each) => each.rendered.choices.map(([piece]) => piece)));
  const root = layOutParts([parts], reached);
  const variants = findVariants(root, combinations, dialect);
  const mark = (chooser: SlotLayout | OptionLayout): string[] =>
    variants.keys && variants.markOf(chooser) !== undefined ? [String(variants.markOf(chooser))] : [];

  function partsCode(layouts: readonly PartLayout[]): string {
    const codes: string[] = [];
    let pending = "";
    const add = (code?: string): void => {
      codes.push(...(pending ? [stringLiteral(pending)] : []), ...(code ? [code] : []));
      pending = "";
    };
    const addText = (cell: Cell): void =>
      typeof cell === "string" ? void (pending += cell) : add(runtime("variantText", String(cell)));
    for (const part of layouts) {
      if (part.kind === "text") {
        addText(variants.cell(part, "text"));
      } else if (part.kind === "hole") {
        add(runtime("holePart", String(part.index), slotCode(part.slot)));
      } else {
        const param = part.nodes[0]!;
        const rest = [String(variants.cell(part, "encoder")), stringLiteral(param.label)];
        const key = typeof param.key === "string" ? stringLiteral(param.key) : String(param.key);
        addText(variants.cell(part, "before"));
        add(
          param.key === undefined
            ? runtime("valuePart", String(param.hole), ...rest)
            : runtime("openPart", key, ...rest, stringLiteral(sharedKey(param))),
        );
        addText(variants.cell(part, "after"));
      }
    }
    add();
    return list(codes);
  }

  function slotCode(slot: SlotLayout): string {
    const options = slot.options.map((option) =>
      list([
        stringLiteral(option.pieces[0]!.site.id),
        bodyCode(option),
        ...(option.guards.length ? [`(v) => ${option.guards.join(" && ")}`] : []),
      ]),
    );
    return runtime("slot", list(options), String(slot.optional), ...mark(slot));
  }

  function bodyCode(option: OptionLayout): string {
    const piece = option.pieces[0]!;
    const keys = keysOf(option.pieces);
    const slots = (): string => (option.exact ? list(option.slots.map(slotCode)) : slotCode(option.slots[0]!));
    switch (piece.kind) {
      case "template":
        return partsCode(option.parts);
      case "match":
        return list([runtime("matchPart", list(keys.map(stringLiteral)), slots())]);
      case "id":
        return list([
          runtime(
            "idPart",
            list(keys.map(stringLiteral)),
            list(keys.map((name) => stringLiteral(dialect.quote(name)))),
            ...mark(option),
          ),
        ]);
      case "and":
      case "or":
        return list([runtime("conditionsPart", stringLiteral(piece.kind.toUpperCase()), slots())]);
      case "join":
        return list([
          runtime(
            "joinPart",
            slots(),
            partsCode(option.parts),
            String((option.pieces as ListPiece[]).some((each) => each.needsItems)),
          ),
        ]);
      case "values":
      case "set":
        return list([writeCode(piece, dialect)]);
    }
  }

  const fields = [
    `dialect: ${stringLiteral(dialect.name)}`,
    `parts: ${partsCode(root)}`,
    `variants: ${list(variants.list.map((code) => `{ ${code} }`))}`,
    variants.keys &&
      `keys: { ${[...variants.keys].map(([key, index]) => `${stringLiteral(key)}: ${index}`).join(", ")} }`,
    [...reached].some((piece) => piece.kind === "values") && "bulk: true",
  ];
  return `build: ${runtime("dynamic", `{ ${fields.filter(Boolean).join(", ")} }`)}`;
}
