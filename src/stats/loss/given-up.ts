import { type Range, takeOut } from './ranges.js';

const rangesKept = 64;

/** Remembers which settled probes got no reply, to tell a late reply from a duplicate. */
export class GivenUp {
  readonly #ranges: Range[] = [];
  #forgottenThrough = -Infinity;

  add(sequence: number): void {
    const newest = this.#ranges.at(-1);
    if (newest?.to === sequence - 1) newest.to = sequence;
    else this.#ranges.push({ from: sequence, to: sequence });
    this.#trim();
  }

  /** True once for each such probe, and always for one too old to be remembered. */
  take(sequence: number): boolean {
    if (!takeOut(this.#ranges, sequence)) return sequence <= this.#forgottenThrough;
    this.#trim();
    return true;
  }

  #trim(): void {
    if (this.#ranges.length > rangesKept) this.#forgottenThrough = this.#ranges.shift()?.to ?? 0;
  }
}
