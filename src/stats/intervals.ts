import type { Ledger } from './ledger.js';
import { millisecond } from './settings.js';
import type { Summary } from './summary.js';
import { Tally } from './tally.js';

interface Interval {
  readonly tally: Tally;
  readonly startAt: number;
  readonly endAt: number;
  /** No probe with a lower sequence number belongs to it. */
  readonly firstSequence: number;
}

/** The measurement intervals that are still open. One in which no probe was due never exists. */
export class Intervals {
  readonly #open: Interval[] = [];
  readonly #length: number;
  #origin = 0;
  #closedUpTo = -Infinity;
  #wallOffsetMs = 0;
  /** Collects, for the next interval, what comes while none is open. */
  #upcoming: Tally | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly onClose: (summary: Summary) => void,
  ) {
    this.#length = ledger.settings.interval;
  }

  start(at: number, seconds: number, nanos: number): void {
    this.#origin = at;
    this.setWallClock(at, seconds, nanos);
    const { total } = this.ledger;
    if (Number.isNaN(total.startMs)) total.startMs = total.endMs = this.#wallMs(at);
  }

  setWallClock(at: number, seconds: number, nanos: number): void {
    this.#wallOffsetMs = seconds * 1000 + (nanos - at) / millisecond;
  }

  /** The interval of a probe that is due at `at`, and is or would be numbered `sequence`. */
  dueAt(at: number, sequence: number): Tally {
    const newest = this.#open[this.#open.length - 1];
    if (newest && at < newest.endAt) return newest.tally;
    const passed = Math.max(at, this.#closedUpTo, this.#origin) - this.#origin;
    const startAt = this.#origin + passed - (passed % this.#length);
    const tally = this.#upcoming ?? new Tally(this.ledger.stream);
    this.#upcoming = undefined;
    tally.startMs = this.#wallMs(startAt);
    this.#open.push({ tally, startAt, endAt: startAt + this.#length, firstSequence: sequence });
    return tally;
  }

  /** The interval in which a probe was sent while that is open, or else the present one. */
  of(sequence = Infinity): Tally {
    const open = this.#open;
    const interval = open.findLast(({ firstSequence }) => firstSequence <= sequence) ?? open.at(-1);
    return interval?.tally ?? (this.#upcoming ??= new Tally(this.ledger.stream));
  }

  /** Closes those that are over and precede `unsettled`. Returns when to call again. */
  close(now: number, unsettled: Tally | undefined): number {
    const { total } = this.ledger;
    total.endMs = Math.max(this.#wallMs(now), total.startMs);
    for (let oldest = this.#open[0]; oldest; oldest = this.#open[0]) {
      if (oldest.tally === unsettled) break;
      if (oldest.endAt > now) return oldest.endAt;
      this.#closeOldest(now);
    }
    return Infinity;
  }

  closeAll(now: number): void {
    while (this.#open.length > 0) this.#closeOldest(now);
  }

  #closeOldest(now: number): void {
    const interval = this.#open.shift();
    if (!interval) return;
    const { tally, startAt, endAt } = interval;
    const length = Math.max(Math.min(endAt, now) - startAt, 0);
    tally.endMs = tally.startMs + length / millisecond;
    tally.counts.unavailableTime = Math.min(tally.counts.unavailableTime, length);
    this.#closedUpTo = endAt;
    this.onClose(this.ledger.summarize(tally));
    for (const path of [tally.roundTrip, tally.forward, tally.reverse]) path.delay?.recycle();
  }

  #wallMs(at: number): number {
    return this.#wallOffsetMs + at / millisecond;
  }
}
