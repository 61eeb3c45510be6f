import type { Ledger } from './ledger.js';
import type { Reply } from './probe-sink.js';
import type { Probe } from './probe.js';

/** Books delays. One that a follow-up may still correct is held back until the next reply. */
export class Delays {
  #held: Probe | undefined;
  /** Copies, since a settled probe's sample serves another. */
  readonly #previous = { roundTrip: NaN, forward: NaN, reverse: NaN, epoch: 0 };

  constructor(private readonly ledger: Ledger) {}

  add(probe: Probe, reply: Readonly<Reply>): void {
    this.followUp(reply);
    this.release();
    this.#held = probe;
    if (!reply.followsUp) this.release();
  }

  followUp(reply: Readonly<Reply>): void {
    const sample = this.#held?.sample;
    if (sample?.reflectorSequence !== reply.followUpSequence) return;
    sample.followUp(reply.followUpSeconds, reply.followUpNanos);
    this.release();
  }

  holds(probe: Probe): boolean {
    return this.#held === probe;
  }

  release(): void {
    const { ledger } = this;
    const probe = this.#held;
    if (!probe?.sample) return;
    const { interval, sample } = probe;
    this.#held = undefined;
    interval.addSample(sample);
    ledger.total.addSample(sample);
    if (sample.roundTrip >= 0) ledger.counters.roundTrip.add(sample.roundTrip);
    if (sample.discarded) ledger.count(interval, 'discardedSamples');
    if (sample.followedUp) ledger.count(interval, 'followedUp');
  }

  /** Takes each probe once, in sending order, for IPDV. */
  settle(probe: Probe): void {
    if (this.holds(probe)) this.release();
    const { interval, sample } = probe;
    const previous = this.#previous;
    if (sample) {
      interval.addIpdv(sample, previous);
      this.ledger.total.addIpdv(sample, previous);
      previous.epoch = sample.epoch;
    }
    previous.roundTrip = sample?.roundTrip ?? NaN;
    previous.forward = sample?.forward ?? NaN;
    previous.reverse = sample?.reverse ?? NaN;
  }
}
