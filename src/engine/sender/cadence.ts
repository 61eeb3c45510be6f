import { secondsOf } from '../../wire/owamp/fixed-point.js';
import { cycleOf, waitsOf } from '../../wire/owamp/schedule.js';
import type { Schedule } from './stream.js';

const second = 1e9;

/** Lateness up to here is the ordinary jitter of a shared host. Slow streams may be later still. */
const leastTolerance = 0.1 * second;

/** Seconds within which a stream starts, so that those configured together are out of step. */
export const usualSpread = (meanInterval: number): number => Math.min(meanInterval, 0.5);

/** RFC 8912 lets a send-on-receive stream have no interval; this caps it at 1,000 a second. */
const leastGapOnReceive = 0.001 * second;

/** No host sends faster, and even counting what it skipped would keep the thread busy. */
const leastMeanGap = 1e-6 * second;

/** A peer may set Start Time far in the past, so its packets are skipped a few at a time. */
const slotsSkippedAtOnce = 64;

/** The times between the packets of a stream, in nanoseconds. */
interface Gaps {
  readonly mean: number;
  next(): number;
}

class ConstantGaps implements Gaps {
  constructor(readonly mean: number) {}

  next(): number {
    return this.mean;
  }
}

function gapsOf(schedule: Schedule, random: () => number): Gaps {
  switch (schedule.kind) {
    case 'periodic':
      return new ConstantGaps(schedule.interval * second);
    case 'send-on-receive':
      return new ConstantGaps(Math.max(schedule.interval * second, leastGapOnReceive));
    case 'poisson': {
      // Longer gaps are clipped, not drawn again (RFC 8912 section 6.3.2).
      const drawnMean = schedule.meanInterval * second;
      const longest = (schedule.maxInterval ?? Infinity) * second;
      return {
        mean: drawnMean * -Math.expm1(-longest / drawnMean),
        next: () => Math.min(-Math.log(1 - random()) * drawnMean, longest),
      };
    }
    case 'burst': {
      const { size, headway, spacing = 0 } = schedule;
      const pause = Math.max(headway - (size - 1) * spacing, spacing);
      let sent = 0;
      return {
        mean: (headway / size) * second,
        next: () => (++sent % size === 0 ? pause : spacing) * second,
      };
    }
    case 'slots': {
      const waits = waitsOf(schedule.slots, schedule.sid);
      return {
        mean: (secondsOf(cycleOf(schedule.slots)) / schedule.slots.length) * second,
        next: () => secondsOf(waits.next().value) * second,
      };
    }
  }
}

export interface CadenceOptions {
  schedule: Schedule;
  count: number;
  /** Seconds. */
  spread?: number | undefined;
  /** The monotonic time before which nothing is due. */
  start: number;
  /** How late a timer may ring on an idle host, in nanoseconds. */
  timerSlack: number;
  random?: () => number;
}

/**
 * Says when a stream's next packet is to leave. One that is a little late still goes, and those
 * after it catch up at no more than twice their rate. After a longer hold-up, all that is overdue
 * is skipped, so that the stream goes on in its old phase and streams stay out of step.
 */
export class Cadence {
  /** When to call `isTooLate`, then `skip` or `sent`. */
  wakeAt = NaN;
  /** A delay that is too small a part of the gaps to matter. */
  readonly leeway: number;
  private due = NaN;
  private remaining = NaN;
  private readonly gaps: Gaps;
  /** Spares the usual stream a call of `gaps`, which lie elsewhere in memory. */
  private readonly fixedGap: number;
  private readonly tolerance: number;
  private readonly skippedAtOnce: number = Infinity;
  private readonly timerSlack: number;
  /** For send-on-receive: the longest wait for a reply, and what is due if one comes in time. */
  private readonly replyTimeout: number;
  private dueOnReply = NaN;

  constructor({
    schedule,
    count,
    spread,
    start,
    timerSlack,
    random = Math.random,
  }: CadenceOptions) {
    this.gaps = gapsOf(schedule, random);
    if (!(this.gaps.mean >= leastMeanGap)) throw new Error('packets must be 1 µs or more apart');
    const window = (spread ?? usualSpread(this.gaps.mean / second)) * second;
    this.wakeAt = this.due = start + random() * window;
    this.remaining = count;
    this.leeway = this.gaps.mean / 100;
    this.fixedGap = schedule.kind === 'periodic' ? this.gaps.mean : 0;
    this.tolerance = Math.max(leastTolerance, this.gaps.mean / 2);
    this.timerSlack = timerSlack;
    this.replyTimeout = schedule.kind === 'send-on-receive' ? schedule.timeout * second : 0;
    if (schedule.kind !== 'slots') return;

    this.wakeAt = this.due = start + this.gaps.next();
    // The receiver counts Timeout from when a packet is due, so one sent much later would be lost.
    this.tolerance = Math.min(leastTolerance, (schedule.timeout / 2) * second);
    this.skippedAtOnce = slotsSkippedAtOnce;
  }

  get isExhausted(): boolean {
    return this.remaining === 0;
  }

  isTooLate(now: number): boolean {
    return now - this.due > this.tolerance;
  }

  /** Gives up the packets that are due by `now`, and returns their number. */
  skip(now: number): number {
    let skipped = 0;
    const most = Math.min(this.remaining, this.skippedAtOnce);
    for (; this.due <= now && skipped < most; skipped++) this.due += this.gaps.next();
    this.remaining -= skipped;
    this.wakeAt = this.due;
    this.dueOnReply = NaN;
    return skipped;
  }

  sent(now: number): void {
    const gap = this.fixedGap || this.gaps.next();
    const soonest = Math.max(this.wakeAt, now - this.timerSlack) + gap / 2;
    this.remaining--;
    this.due += gap;
    if (this.replyTimeout > 0) {
      this.dueOnReply = Math.max(this.due, soonest);
      this.due = Math.max(this.due, now + this.replyTimeout);
    }
    this.wakeAt = Math.max(this.due, soonest);
  }

  /** The last packet's reply has come. Returns whether that has changed `wakeAt`. */
  answered(now: number): boolean {
    if (Number.isNaN(this.dueOnReply)) return false;
    this.wakeAt = this.due = Math.max(this.dueOnReply, now);
    this.dueOnReply = NaN;
    return true;
  }
}
