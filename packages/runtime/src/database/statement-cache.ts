import type { Descriptor, Statement } from "../descriptor.ts";

const MAX_STATEMENTS = 256;
const MAX_CHARACTERS = 1e6;

/**
 * Prepares each statement once. Static ones live as long as their descriptor; those joined at run
 * time share a bounded cache. `release` gets each statement that leaves it.
 */
export function statementCache<Prepared>(
  prepare: (text: string) => Prepared,
  release?: (prepared: Prepared) => void,
): (statement: Statement) => Prepared {
  const fixed = new WeakMap<object, Prepared>();
  const joined = new Map<string, Prepared>();
  let size = 0;
  return ({ text, shape }) => {
    const isFixed = (shape as Descriptor).text;
    let prepared = isFixed ? fixed.get(shape) : joined.get(text);
    if (prepared) return prepared;
    prepared = prepare(text);
    if (isFixed) {
      fixed.set(shape, prepared);
      return prepared;
    }
    for (const [oldText, old] of joined) {
      if (joined.size < MAX_STATEMENTS && size < MAX_CHARACTERS) break;
      joined.delete(oldText);
      size -= oldText.length;
      release?.(old);
    }
    joined.set(text, prepared);
    size += text.length;
    return prepared;
  };
}
