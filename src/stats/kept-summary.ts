import { packSummary, unpackSummary } from './packed-summary.js';
import type { Summary } from './summary.js';

/** A summary that is often replaced. Packed in place, it is half the size and leaves no garbage. */
export class KeptSummary {
  #packed: number[] | undefined;
  #singletons: Summary['singletons'];

  get summary(): Summary | undefined {
    const summary = this.#packed && unpackSummary(this.#packed);
    return summary && this.#singletons ? { ...summary, singletons: this.#singletons } : summary;
  }

  set summary(summary: Summary | undefined) {
    // A copy has no room to spare.
    this.#packed = summary && packSummary(summary, this.#packed ?? packSummary(summary).slice());
    this.#singletons = summary?.singletons;
  }
}
