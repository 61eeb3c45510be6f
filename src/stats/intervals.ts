import type { Ledger } from './ledger.js';
import { millisecond } from './settings.js';
import type { Summary } from './summary.js';
import { Tally } from './tally.js';

class Interval {
  startAt = NaN;
  endAt = NaN;
  /** No probe with a lower sequence number belongs to it. */
  firstSequence = 0;
  next: Interval | undefined;

  constructor(readonly tally: Tally) {}
}

/** The measurement intervals that are still open. One in which no probe was due never exists. */
export class Intervals {
  #oldest: Interval | undefined;
  #newest: Interval | undefined;
  readonly #length: number;
  #origin = 0;
  #closedUpTo = -Infinity;
  #wallOffsetMs = 0;
  /** Collects, for the next interval, what comes while none is open. */
  #upcoming: Interval | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly listener: { intervalClosed?(summary: Summary): void },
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
    const newest = this.#newest;
    if (newest && at < newest.endAt) return newest.tally;
    const passed = Math.max(at, this.#closedUpTo, this.#origin) - this.#origin;
    const interval = (this.#newest = this.#upcoming ?? this.#blank());
    this.#upcoming = undefined;
    interval.startAt = this.#origin + passed - (passed % this.#length);
    interval.endAt = interval.startAt + this.#length;
    interval.firstSequence = sequence;
    interval.tally.startMs = this.#wallMs(interval.startAt);
    if (newest) newest.next = interval;
    else this.#oldest = interval;
    return interval.tally;
  }

  /** The interval in which a probe was sent while that is open, or else the present one. */
  of(sequence = Infinity): Tally {
    let found = this.#newest ?? (this.#upcoming ??= this.#blank());
    for (let interval = this.#oldest; interval; interval = interval.next) {
      if (interval.firstSequence <= sequence) found = interval;
    }
    return found.tally;
  }

  /** Closes those that are over, or have a successor, and precede `unsettled`. Returns when to call again. */
  close(now: number, unsettled: Tally | undefined): number {
    const { total } = this.ledger;
    total.endMs = Math.max(this.#wallMs(now), total.startMs);
    for (let oldest = this.#oldest; oldest; oldest = this.#oldest) {
      if (oldest.tally === unsettled) break;
      if (oldest.endAt > now && !oldest.next) return oldest.endAt;
      this.#close(oldest, oldest.endAt);
    }
    return Infinity;
  }

  closeAll(now: number): void {
    while (this.#oldest) this.#close(this.#oldest, now);
  }

  #close(oldest: Interval, now: number): void {
    const { tally, startAt, endAt, next } = oldest;
    this.#oldest = next;
    if (!next) this.#newest = undefined;
    const length = Math.max(Math.min(endAt, now) - startAt, 0);
    tally.endMs = tally.startMs + length / millisecond;
    tally.counts.unavailableTime = Math.min(tally.counts.unavailableTime, length);
    this.#closedUpTo = endAt;
    this.listener.intervalClosed?.(this.ledger.summarize(tally));
  }

  #blank(): Interval {
    return new Interval(new Tally(this.ledger.stream));
  }

  #wallMs(at: number): number {
    return this.#wallOffsetMs + at / millisecond;
  }
}
