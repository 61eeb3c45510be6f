import { Accumulator } from '../aggregate/accumulator.js';
import { applyCorrection, type DirectionCorrection } from '../aggregate/correction.js';
import type { StreamTotals } from '../aggregate/stream-totals.js';
import type { Summary } from '../aggregate/summary.js';
import { ObjectPool } from '../common/object-pool.js';
import { appendSpan, type Span } from '../common/span.js';
import { type Direction, nsPerMs } from '../common/stream-profile.js';
import { summarizeStreams, Times } from './line-summary.js';
import type { TimeState } from './path-line.js';
import type { WallClock } from './wall-clock.js';

export interface IntervalListener {
  intervalClosed?(summary: Summary): void;
  /** An interval's packets are all counted, but the verdict on its time waits for more evidence. */
  intervalHeld?(summary: Summary): void;
  /** Concerns intervals that have closed. */
  directionProven?(correction: DirectionCorrection): void;
}

class Interval extends Times {
  /** For each stream, once it has something to count. */
  readonly accumulators: (Accumulator | undefined)[] = [undefined, undefined];
  /** For each stream: no probe of its present attempt with a lower number belongs here. */
  readonly firstSequences = [Infinity, Infinity];
  spans: Span[] | undefined;
  hasProbes = false;
  wasHeld = false;
  next: Interval | undefined;

  constructor(
    readonly startNs: number,
    readonly endNs: number,
    readonly startMs: number,
  ) {
    super();
  }

  msOf(atNs: number): number {
    return this.startMs + Math.round((atNs - this.startNs) / nsPerMs);
  }
}

const accumulatorPool = new ObjectPool<Accumulator>(512);

/** Registry entries need accumulators with their own limits. */
const usesPool = ({ stream }: StreamTotals): boolean => !stream.pmIndexes?.length;

/**
 * The measurement intervals of a run that are still open. They lie on one grid, and close in order
 * as their time is booked. An interval is created when something first falls into it.
 */
export class OpenIntervals {
  streams: readonly StreamTotals[] = [];
  /** All time before this has its state. */
  bookedNs = NaN;
  /** The end of the last interval in which a probe was due. */
  probedUntilNs = -Infinity;
  private originNs = NaN;
  private closedNs = NaN;
  private oldest: Interval | undefined;
  private newest: Interval | undefined;
  private corrections: DirectionCorrection[] | undefined;

  constructor(
    readonly lengthNs: number,
    private readonly clock: WallClock,
    private readonly listener: IntervalListener,
  ) {}

  /** The earliest time at which the line can end and leave no probe outside of it. */
  get minEndNs(): number {
    let endNs = this.bookedNs;
    for (let interval = this.oldest; interval; interval = interval.next) {
      if (interval.hasProbes) endNs = Math.max(endNs, interval.startNs + nsPerMs);
    }
    return endNs;
  }

  begin(atNs: number): void {
    this.originNs = this.closedNs = this.bookedNs = atNs;
  }

  /** The end of the interval that holds `atNs`. */
  endAfterNs(atNs: number): number {
    const passedNs = atNs - this.originNs;
    return this.originNs + passedNs - (passedNs % this.lengthNs) + this.lengthNs;
  }

  /** A new attempt numbers its probes anew. */
  forgetSequences(stream: number): void {
    for (let interval = this.oldest; interval; interval = interval.next) {
      interval.firstSequences[stream] = Infinity;
    }
  }

  /** The accumulator for a probe that is due at `atNs`, and is or would be numbered `sequence`. */
  dueAt(stream: number, atNs: number, sequence: number): Accumulator {
    const interval = this.at(atNs);
    if (interval.firstSequences[stream] === Infinity) {
      interval.firstSequences[stream] = sequence;
      interval.hasProbes = true;
      this.probedUntilNs = Math.max(this.probedUntilNs, interval.endNs);
    }
    return this.accumulatorOf(interval, stream);
  }

  /** That of the interval in which a probe was sent, or of the newest interval if that has closed. */
  of(stream: number, sequence = Infinity): Accumulator {
    let found = this.newest ?? this.at(this.bookedNs);
    for (let interval = this.oldest; interval; interval = interval.next) {
      if ((interval.firstSequences[stream] ?? Infinity) <= sequence) found = interval;
    }
    return this.accumulatorOf(found, stream);
  }

  /** Gives a state to the time up to `endNs`, and closes the intervals that this fills. */
  book(endNs: number, state: TimeState, direction?: Direction, reason?: string): void {
    while (this.bookedNs < endNs) {
      const fromNs = this.bookedNs;
      const interval = this.at(fromNs);
      this.bookedNs = Math.min(endNs, interval.endNs);
      interval.add(state, this.bookedNs - fromNs);
      if (state !== 'available') {
        const [startMs, endMs] = [interval.msOf(fromNs), interval.msOf(this.bookedNs)];
        appendSpan((interval.spans ??= []), { startMs, endMs, state, direction, reason });
      }
      if (this.bookedNs === interval.endNs) this.close(interval);
    }
  }

  /** Lists a second with the interval that holds `listedAtNs`. */
  addSevereSecond(endMs: number, listedAtNs: number, direction: Direction | undefined): void {
    const spans = (this.at(listedAtNs).spans ??= []);
    const state = 'severely-errored';
    const isListed = (span: Span): boolean =>
      span.state === state && span.direction === direction && span.endMs >= endMs;
    // A failed attempt is evidence for both streams of a session, and is listed once.
    if (this.streams.length > 1 && spans.slice(-8).some(isListed)) return;
    appendSpan(spans, { startMs: endMs - 1000, endMs, state, direction });
  }

  /** Takes a correction that reaches back to `fromNs`. */
  correct(fromNs: number, correction: DirectionCorrection): void {
    (this.corrections ??= []).push(correction);
    if (fromNs < this.closedNs) this.listener.directionProven?.(correction);
  }

  /** Announces each interval that is still open though its probes, up to `settledNs`, are counted. */
  announceHeld(settledNs: number): void {
    for (let each = this.oldest; each && each.endNs <= settledNs; each = each.next) {
      if (each.wasHeld || !each.hasProbes) continue;
      each.wasHeld = true;
      this.listener.intervalHeld?.(this.summarize(each, each.endNs));
    }
  }

  /** Closes the last interval where the booked time ends. */
  closeLast(): void {
    if (this.oldest && this.oldest.startNs < this.bookedNs) this.close(this.oldest);
    this.oldest = this.newest = undefined;
  }

  private at(wantedNs: number): Interval {
    const atNs = Math.max(wantedNs, this.bookedNs);
    const { newest } = this;
    if (newest && atNs >= newest.startNs && atNs < newest.endNs) return newest;

    let before = newest && newest.endNs <= atNs ? newest : undefined;
    let after = before ? undefined : this.oldest;
    for (; after && after.endNs <= atNs; after = after.next) before = after;
    if (after && after.startNs <= atNs) return after;

    const endNs = this.endAfterNs(atNs);
    const startNs = Math.max(endNs - this.lengthNs, this.closedNs);
    const interval = new Interval(startNs, endNs, Math.round(this.clock.msOf(startNs)));
    interval.next = after;
    if (before) before.next = interval;
    else this.oldest = interval;
    if (!after) this.newest = interval;
    return interval;
  }

  private accumulatorOf({ accumulators }: Interval, stream: number): Accumulator {
    const existing = accumulators[stream];
    if (existing) return existing;
    const totals = this.streams[stream];
    const pooled = totals && usesPool(totals) ? accumulatorPool.take() : undefined;
    return (accumulators[stream] = pooled ?? new Accumulator(totals?.stream ?? {}));
  }

  private close(interval: Interval): void {
    this.oldest = interval.next;
    if (!interval.next) this.newest = undefined;
    this.closedNs = this.bookedNs;
    let summary = this.summarize(interval, this.bookedNs);
    if (this.corrections) {
      summary = this.corrections.reduce(applyCorrection, summary);
      const left = this.corrections.filter(({ endMs }) => endMs > summary.endMs);
      this.corrections = left.length > 0 ? left : undefined;
    }
    this.listener.intervalClosed?.(summary);

    this.streams.forEach((totals, stream) => {
      const accumulator = interval.accumulators[stream];
      if (!accumulator) return;
      accumulator.isClosed = true;
      // A gap whose direction is still to be judged refers to the accumulator of its losses.
      if (!usesPool(totals) || accumulator.of(totals.path).lost > 0) return;
      accumulator.reset();
      accumulatorPool.giveBack(accumulator);
    });
  }

  private summarize(interval: Interval, endNs: number): Summary {
    const summary = summarizeStreams(this.streams, interval.accumulators, {
      times: interval,
      startMs: interval.startMs,
      endMs: interval.msOf(endNs),
      spans: interval.spans?.length ? interval.spans.sort(byStart) : undefined,
    });
    return interval.unavailableTime > interval.availableTime ? withoutZeroLoss(summary) : summary;
  }
}

const byStart = (one: Span, other: Span): number => one.startMs - other.startMs;

/** The few probes that crossed before or after an outage do not make its interval free of loss. */
function withoutZeroLoss(summary: Summary): Summary {
  const { roundTrip, forward, reverse } = summary;
  if ([roundTrip, forward, reverse].some(({ lost }) => lost)) return summary;
  return {
    ...summary,
    roundTrip: { ...roundTrip, lossRatio: undefined },
    forward: { ...forward, lossRatio: undefined },
    reverse: { ...reverse, lossRatio: undefined },
  };
}
