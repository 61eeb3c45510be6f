import { Accumulator } from '../aggregate/accumulator.js';
import type { StreamTotals } from '../aggregate/stream-totals.js';
import type { Summary } from '../aggregate/summary.js';
import { ObjectPool } from '../common/object-pool.js';
import { nsPerMs } from '../common/stream-profile.js';

class Interval {
  startNs = NaN;
  endNs = NaN;
  /** No probe with a lower sequence number belongs to this interval. */
  firstSequence = 0;
  next: Interval | undefined;

  constructor(readonly accumulator: Accumulator) {}
}

const intervalPool = new ObjectPool<Interval>(512);

/**
 * The measurement intervals that are still open. An interval in which no probe was due is never
 * created.
 */
export class OpenIntervals {
  private oldest: Interval | undefined;
  private newest: Interval | undefined;
  private readonly lengthNs: number;
  private originNs = 0;
  private closedUpToNs = -Infinity;
  private wallOffsetMs = 0;
  /** Collects the counts that come while no interval is open, and becomes the next interval. */
  private upcoming: Interval | undefined;

  constructor(
    private readonly totals: StreamTotals,
    private readonly listener: { intervalClosed?(summary: Summary): void },
  ) {
    this.lengthNs = totals.settings.intervalNs;
  }

  start(atNs: number, seconds: number, nanos: number): void {
    this.originNs = atNs;
    this.setWallClock(atNs, seconds, nanos);
    const { total } = this.totals;
    if (Number.isNaN(total.startMs)) total.startMs = total.endMs = this.wallMs(atNs);
  }

  setWallClock(atNs: number, seconds: number, nanos: number): void {
    this.wallOffsetMs = seconds * 1000 + (nanos - atNs) / nsPerMs;
  }

  /** The interval of a probe that is due at `atNs`, and is or would be numbered `sequence`. */
  dueAt(atNs: number, sequence: number): Accumulator {
    const newest = this.newest;
    if (newest && atNs < newest.endNs) return newest.accumulator;
    const passedNs = Math.max(atNs, this.closedUpToNs, this.originNs) - this.originNs;
    const interval = (this.newest = this.upcoming ?? this.newInterval());
    this.upcoming = undefined;
    interval.startNs = this.originNs + passedNs - (passedNs % this.lengthNs);
    interval.endNs = interval.startNs + this.lengthNs;
    interval.firstSequence = sequence;
    interval.accumulator.startMs = this.wallMs(interval.startNs);
    if (newest) newest.next = interval;
    else this.oldest = interval;
    return interval.accumulator;
  }

  /** The interval in which a probe was sent, or the newest interval if that has closed. */
  of(sequence = Infinity): Accumulator {
    let found = this.newest ?? (this.upcoming ??= this.newInterval());
    for (let interval = this.oldest; interval; interval = interval.next) {
      if (interval.firstSequence <= sequence) found = interval;
    }
    return found.accumulator;
  }

  /**
   * Closes each interval before `unsettled` that has ended or has a successor. Returns when to call
   * again.
   */
  close(nowNs: number, unsettled: Accumulator | undefined): number {
    const { total } = this.totals;
    total.endMs = Math.max(this.wallMs(nowNs), total.startMs);
    for (let oldest = this.oldest; oldest; oldest = this.oldest) {
      if (oldest.accumulator === unsettled) break;
      if (oldest.endNs > nowNs && !oldest.next) return oldest.endNs;
      this.closeOldest(oldest, oldest.endNs);
    }
    return Infinity;
  }

  closeAll(nowNs: number): void {
    while (this.oldest) this.closeOldest(this.oldest, nowNs);
  }

  private closeOldest(oldest: Interval, nowNs: number): void {
    const { accumulator, startNs, endNs, next } = oldest;
    this.oldest = next;
    if (!next) this.newest = undefined;
    const lengthNs = Math.max(Math.min(endNs, nowNs) - startNs, 0);
    accumulator.endMs = accumulator.startMs + lengthNs / nsPerMs;
    accumulator.counts.unavailableTime = Math.min(accumulator.counts.unavailableTime, lengthNs);
    this.closedUpToNs = endNs;
    this.listener.intervalClosed?.(this.totals.summarize(accumulator));
    // A gap whose direction is still to be judged refers to the accumulator of its losses.
    if (!this.usesPool || accumulator.of(this.totals.path).lost > 0) return;
    accumulator.reset();
    oldest.next = undefined;
    intervalPool.giveBack(oldest);
  }

  /** Registry entries need accumulators with their own limits. */
  private get usesPool(): boolean {
    return !this.totals.stream.pmIndexes?.length;
  }

  private newInterval(): Interval {
    const pooled = this.usesPool ? intervalPool.take() : undefined;
    return pooled ?? new Interval(new Accumulator(this.totals.stream));
  }

  private wallMs(atNs: number): number {
    return this.wallOffsetMs + atNs / nsPerMs;
  }
}
