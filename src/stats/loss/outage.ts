import type { Ledger } from '../ledger.js';
import type { Tally } from '../tally.js';

/** A run of probes that failed. Once it is long enough, all its time counts as unavailable. */
export class Outage {
  #probes = 0;
  #length = 0;
  #booked = 0;

  constructor(private readonly ledger: Ledger) {}

  extend(interval: Tally, spacing: number): void {
    const { missedProbes, minTimeout } = this.ledger.settings;
    this.#length += spacing;
    if (++this.#probes < missedProbes || this.#length < minTimeout) return;
    this.ledger.count(interval, 'unavailableTime', this.#length - this.#booked);
    this.#booked = this.#length;
  }
}
