import { randomFillSync } from 'node:crypto';
import type { Endpoint } from '../../socket/index.js';

export const seedWords = 10;

/** Multiply-shift hashing with a secret seed, so that a peer cannot aim for collisions. */
export class AddressHash {
  constructor(private readonly seed: Int32Array = randomFillSync(new Int32Array(seedWords))) {}

  /**
   * 30 bits, of which the upper bits are the best mixed. `extra` is any 32 bits, such as a port.
   */
  of({ word0, word1, word2, word3 }: Endpoint, extra = 0): number {
    const address = this.mix(word0, 0) + this.mix(word1, 2) + this.mix(word2, 4);
    return (address + this.mix(word3, 6) + this.mix(extra, 8)) >>> 2;
  }

  private mix(word: number, offset: number): number {
    const { seed } = this;
    return (
      (Math.imul(word >>> 16, seed[offset] ?? 0) +
        Math.imul(word & 0xffff, seed[offset + 1] ?? 0)) |
      0
    );
  }
}

const none: readonly never[] = [];

/** Items by their hash, so that finding an item by address allocates no key. */
export class HashBuckets<Item> {
  private readonly buckets = new Map<number, Item[]>();

  at(hash: number): readonly Item[] {
    return this.buckets.get(hash) ?? none;
  }

  add(hash: number, item: Item): void {
    const bucket = this.buckets.get(hash);
    if (bucket) bucket.push(item);
    else this.buckets.set(hash, [item]);
  }

  remove(hash: number, item: Item): void {
    const bucket = this.buckets.get(hash) ?? [];
    const index = bucket.indexOf(item);
    if (index >= 0) bucket.splice(index, 1);
    if (bucket.length === 0) this.buckets.delete(hash);
  }
}
