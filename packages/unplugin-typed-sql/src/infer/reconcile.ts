import { customOf, type SqlType, type Typed } from "../model/sql-type.ts";
import { asJson } from "./merge-types.ts";

/**
 * Where the engine states a type it is right. Inference may only add what the engine cannot know:
 * literals, the user's own types, the shape of JSON and the nullability of elements.
 */
export function reconcile(engine: SqlType | undefined, inferred: SqlType): SqlType {
  if (!engine || engine.kind === "null") return inferred;
  switch (engine.kind) {
    case "unknown":
      return customOf(inferred) && inferred.kind === "unknown" ? { ...engine, custom: inferred.custom } : engine;
    case "scalar": {
      if (inferred.kind === "json") return inferred.stored && engine.name === "text" ? inferred : engine;
      if (inferred.kind !== "scalar") return engine;
      if (inferred.name === engine.name) {
        return {
          ...engine,
          literals: engine.literals ?? inferred.literals,
          closed: engine.closed ?? inferred.closed,
          custom: inferred.custom,
        };
      }
      const { storage } = inferred;
      const wider = inferred.name === "bigint" && engine.name === "decimal";
      return !wider && storage?.kind === "scalar" && storage.name === engine.name ? inferred : engine;
    }
    case "json": {
      const json = asJson(inferred);
      return json ? { ...json, format: engine.format, stored: undefined } : engine;
    }
    case "array":
      return inferred.kind === "array"
        ? { ...engine, element: reconcileTyped(engine.element, inferred.element), custom: inferred.custom }
        : { ...engine, element: { ...engine.element, nullable: true } };
    case "struct":
      if (inferred.kind !== "struct" || inferred.fields.length !== engine.fields.length) return engine;
      return {
        ...engine,
        fields: engine.fields.map((field, index) => ({
          name: field.name,
          ...reconcileTyped(field, inferred.fields[index]!),
        })),
        custom: inferred.custom,
      };
    case "tuple":
    case "union":
      return engine;
  }
}

function reconcileTyped(engine: Typed, inferred: Typed): Typed {
  return { type: reconcile(engine.type, inferred.type), nullable: inferred.nullable };
}
