/** Gives one connection to one user at a time, in the order that they asked. */
export class Lane {
  private last: Promise<void> = Promise.resolve();
  private waiting = 0;
  private hurry: (() => void) | undefined;

  /** Resolves, once the lane is free, to the function that frees it again. */
  async enter(): Promise<() => void> {
    const previous = this.last;
    let leave!: () => void;
    this.last = new Promise((resolve) => (leave = resolve));
    this.waiting++;
    this.hurry?.();
    await previous;
    this.waiting--;
    return () => {
      this.hurry = undefined;
      leave();
    };
  }

  /** Lets an open cursor, which may be waiting on the very code that asks for the lane, finish early. */
  whenWanted(hurry: () => void): void {
    this.hurry = hurry;
    if (this.waiting) hurry();
  }
}

const lanes = new WeakMap<object, Lane>();

/** One lane per client, however many times it is wrapped. */
export function laneOf(client: object): Lane {
  let lane = lanes.get(client);
  if (!lane) lanes.set(client, (lane = new Lane()));
  return lane;
}
