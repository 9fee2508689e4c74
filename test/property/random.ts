import fc from "fast-check";

/** Draws from a stream of fast-check's, so that its seed decides everything. */
export class Random {
  stream: Iterator<number>;

  constructor(stream) {
    this.stream = stream;
  }

  below(limit: number) {
    return this.stream.next().value % limit;
  }

  between(min: number, max: number) {
    return min + this.below(max - min + 1);
  }

  chance(percent: number) {
    return this.below(100) < percent;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  several<T>(min: number, max: number, make: (index: number) => T) {
    return Array.from({ length: this.between(min, max) }, (_, index) => make(index));
  }
}

export const randoms = fc
  .noShrink(fc.infiniteStream(fc.noBias(fc.nat({ max: 2 ** 30 })), { noHistory: true }))
  .map((stream) => new Random(stream));

export const SEED = Number(process.env.PROPERTY_SEED ?? 1);
