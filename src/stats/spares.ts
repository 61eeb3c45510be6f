/**
 * Objects that have served, kept for their next use. Among thousands of sessions most live just
 * long enough to be dear to collect, and the one given back last is still in the processor's cache.
 */
export class Spares<Item> {
  readonly #items: (Item | undefined)[] = [];
  #count = 0;

  constructor(private readonly most: number) {}

  take(): Item | undefined {
    if (this.#count === 0) return undefined;
    const item = this.#items[--this.#count];
    this.#items[this.#count] = undefined;
    return item;
  }

  /** Nothing else may refer to it any more. */
  giveBack(item: Item): void {
    if (this.#count < this.most) this.#items[this.#count++] = item;
  }
}
