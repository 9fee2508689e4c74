// A subject says where a run-time value comes from. Expressions with the same subject are taken to have the same value.

export type Primitive = string | number | boolean | null | undefined;

type Origin =
  /** The expression at `start`, evaluated in one call of its function. */
  | { readonly kind: "expression"; readonly env: number; readonly start: number; readonly end: number }
  | { readonly kind: "global"; readonly name: string }
  /** An import that could not be followed. `name` is unset for a namespace. */
  | { readonly kind: "import"; readonly specifier: string; readonly name: string | undefined }
  /** An open placeholder of the SQL, such as `:id`. */
  | { readonly kind: "placeholder"; readonly name: string | number }
  | { readonly kind: "constant"; readonly value: Primitive }
  | { readonly kind: "member"; readonly owner: Subject; readonly name: string }
  /** `owner[index]`, or with no index the item that a loop has reached. */
  | { readonly kind: "item"; readonly owner: Subject; readonly index?: Subject }
  /** A variable that changes, as it is at the offset `at`. */
  | { readonly kind: "snapshot"; readonly variable: Subject; readonly env: number; readonly at: number }
  /** A parameter after the default at the offset `at` has been applied. */
  | { readonly kind: "defaulted"; readonly given: Subject; readonly at: number }
  /** The result of an operator, or of a method that changes nothing. */
  | { readonly kind: "operation"; readonly operator: string; readonly operands: readonly Subject[] }
  /** Which of the project's calls a function was reached by, or which of its classes an instance belongs to. */
  | { readonly kind: "caller"; readonly of: string }
  /** Stands for a condition that the source does not name, such as whether a `try` fails. */
  | { readonly kind: "unnamed"; readonly count: number };

/** `key` is equal for equal subjects, so compare by it. */
export type Subject = Origin & { readonly key: string };

function detailsOf(origin: Origin): string {
  switch (origin.kind) {
    case "expression":
      return `${origin.env} ${origin.start} ${origin.end}`;
    case "global":
    case "placeholder":
      return String(origin.name);
    case "import":
      return JSON.stringify([origin.specifier, origin.name]);
    case "constant":
      return JSON.stringify(origin.value) ?? "undefined";
    case "member":
      return `${origin.owner.key} ${JSON.stringify(origin.name)}`;
    case "item":
      return `${origin.owner.key} ${origin.index?.key}`;
    case "snapshot":
      return `${origin.variable.key} ${origin.env} ${origin.at}`;
    case "defaulted":
      return `${origin.given.key} ${origin.at}`;
    case "operation":
      return [origin.operator, ...origin.operands.map(({ key }) => key)].join(" ");
    case "caller":
      return origin.of;
    case "unnamed":
      return String(origin.count);
  }
}

export function subject(origin: Origin): Subject {
  // A key that is added after a spread gives each object a hidden class of its own, which slows all that reads it.
  return { key: `${origin.kind}(${detailsOf(origin)})`, ...origin };
}

let unnamedCount = 0;

/** A subject that equals no other. */
export function unnamedSubject(): Subject {
  return subject({ kind: "unnamed", count: ++unnamedCount });
}
