import type { Probe } from './probe.js';

/** The probes that are not yet settled, in sending order. */
export class ProbeWindow {
  /** The indexes of the oldest probe here, of the next to be sent, and of the newest answered. */
  first = 0;
  next = 0;
  lastAnswered = -1;
  #ring = new Array<Probe | undefined>(4);

  get oldest(): Probe | undefined {
    return this.at(this.first);
  }

  at(index: number): Probe | undefined {
    if (index < this.first || index >= this.next) return undefined;
    return this.#ring[index & (this.#ring.length - 1)];
  }

  push(probe: Probe): void {
    if (this.next - this.first === this.#ring.length) this.#ring = this.#ring.concat(this.#ring);
    this.#ring[this.next++ & (this.#ring.length - 1)] = probe;
  }

  shift(): void {
    this.#ring[this.first++ & (this.#ring.length - 1)] = undefined;
  }

  find(sequence: number): Probe | undefined {
    const { oldest } = this;
    if (!oldest) return undefined;
    // The first guess is right unless the sender skipped numbers.
    let low = this.first;
    let high = Math.min(this.first + sequence - oldest.sequence, this.next - 1);
    for (let index = high; low <= high; index = Math.floor((low + high) / 2)) {
      const probe = this.at(index);
      if (!probe || probe.sequence === sequence) return probe;
      if (probe.sequence < sequence) low = index + 1;
      else high = index - 1;
    }
    return undefined;
  }

  *[Symbol.iterator](): Generator<Probe> {
    for (let probe = this.oldest; probe; probe = this.at(probe.index + 1)) yield probe;
  }
}
