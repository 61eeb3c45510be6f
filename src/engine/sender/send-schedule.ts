import { secondsOf } from '../../wire/owamp/fixed-point.js';
import { cycleOf, waitsOf } from '../../wire/owamp/schedule.js';
import type { Schedule } from '../common/stream.js';

const nsPerSecond = 1e9;

/** Lateness up to here is the ordinary jitter of a shared host. Slow streams may be later still. */
const minToleranceNs = 100e6;

/** The time within which a stream starts, so that streams configured together are out of step. */
export const usualSpreadSeconds = (meanSpacingSeconds: number): number =>
  Math.min(meanSpacingSeconds, 0.5);

/** RFC 8912 lets a send-on-receive stream have no spacing; this caps it at 1,000 a second. */
const minSpacingOnReceiveNs = 1e6;

/** No host sends faster, and even counting what it skipped would keep the thread busy. */
const minMeanSpacingNs = 1e3;

/** A peer may set Start Time far in the past, so its packets are skipped a few at a time. */
const slotsSkippedAtOnce = 64;

/** The times between the packets of a stream. */
interface Spacings {
  readonly meanNs: number;
  nextNs(): number;
}

class ConstantSpacings implements Spacings {
  constructor(readonly meanNs: number) {}

  nextNs(): number {
    return this.meanNs;
  }
}

function spacingsOf(schedule: Schedule, random: () => number): Spacings {
  switch (schedule.kind) {
    case 'periodic':
      return new ConstantSpacings(schedule.interval * nsPerSecond);
    case 'send-on-receive':
      return new ConstantSpacings(Math.max(schedule.interval * nsPerSecond, minSpacingOnReceiveNs));
    case 'poisson': {
      // Longer spacings are clipped, not drawn again (RFC 8912 section 6.3.2).
      const drawnMeanNs = schedule.meanInterval * nsPerSecond;
      const longestNs = (schedule.maxInterval ?? Infinity) * nsPerSecond;
      return {
        meanNs: drawnMeanNs * -Math.expm1(-longestNs / drawnMeanNs),
        nextNs: () => Math.min(-Math.log(1 - random()) * drawnMeanNs, longestNs),
      };
    }
    case 'burst': {
      const { size, headway: headwaySeconds, spacing: spacingSeconds = 0 } = schedule;
      const pauseSeconds = Math.max(headwaySeconds - (size - 1) * spacingSeconds, spacingSeconds);
      let sent = 0;
      return {
        meanNs: (headwaySeconds / size) * nsPerSecond,
        nextNs: () => (++sent % size === 0 ? pauseSeconds : spacingSeconds) * nsPerSecond,
      };
    }
    case 'slots': {
      const waits = waitsOf(schedule.slots, schedule.sid);
      return {
        meanNs: (secondsOf(cycleOf(schedule.slots)) / schedule.slots.length) * nsPerSecond,
        nextNs: () => secondsOf(waits.next().value) * nsPerSecond,
      };
    }
  }
}

export interface SendScheduleOptions {
  schedule: Schedule;
  count: number;
  spreadSeconds?: number | undefined;
  /** The monotonic time before which nothing is due. */
  startNs: number;
  /** How late a timer may ring on an idle host. */
  timerSlackNs: number;
  random?: () => number;
}

/**
 * Says when a stream's next packet is to leave. A packet that is a little late still goes, and
 * the next packets catch up at no more than twice their rate. After a longer stall, every overdue
 * packet is skipped, so that the stream goes on in its old phase and streams stay out of step.
 */
export class SendSchedule {
  /** When to call `isTooLate`, then `skip` or `sent`. */
  wakeAtNs = NaN;
  private dueAtNs = NaN;
  private remaining = NaN;
  private readonly spacings: Spacings;
  private readonly toleranceNs: number;
  private readonly skippedAtOnce: number = Infinity;
  private readonly timerSlackNs: number;
  /**
   * For send-on-receive: the longest wait for a reply, and the due time if the reply is in time.
   */
  private readonly replyTimeoutNs: number;
  private dueOnReplyNs = NaN;

  constructor({
    schedule,
    count,
    spreadSeconds,
    startNs,
    timerSlackNs,
    random = Math.random,
  }: SendScheduleOptions) {
    this.spacings = spacingsOf(schedule, random);
    if (!(this.spacings.meanNs >= minMeanSpacingNs)) {
      throw new Error('packets must be 1 µs or more apart');
    }
    const windowNs =
      (spreadSeconds ?? usualSpreadSeconds(this.spacings.meanNs / nsPerSecond)) * nsPerSecond;
    this.wakeAtNs = this.dueAtNs = startNs + random() * windowNs;
    this.remaining = count;
    this.toleranceNs = Math.max(minToleranceNs, this.spacings.meanNs / 2);
    this.timerSlackNs = timerSlackNs;
    this.replyTimeoutNs = schedule.kind === 'send-on-receive' ? schedule.timeout * nsPerSecond : 0;
    if (schedule.kind !== 'slots') return;

    this.wakeAtNs = this.dueAtNs = startNs + this.spacings.nextNs();
    // The receiver counts Timeout from when a packet is due, so a much later send would be a loss.
    this.toleranceNs = Math.min(minToleranceNs, (schedule.timeout / 2) * nsPerSecond);
    this.skippedAtOnce = slotsSkippedAtOnce;
  }

  get meanSpacingNs(): number {
    return this.spacings.meanNs;
  }

  get isExhausted(): boolean {
    return this.remaining === 0;
  }

  isTooLate(nowNs: number): boolean {
    return nowNs - this.dueAtNs > this.toleranceNs;
  }

  /** Gives up the packets that are due by `nowNs`, and returns their number. */
  skip(nowNs: number): number {
    let skipped = 0;
    const most = Math.min(this.remaining, this.skippedAtOnce);
    for (; this.dueAtNs <= nowNs && skipped < most; skipped++) {
      this.dueAtNs += this.spacings.nextNs();
    }
    this.remaining -= skipped;
    this.wakeAtNs = this.dueAtNs;
    this.dueOnReplyNs = NaN;
    return skipped;
  }

  sent(nowNs: number): void {
    const spacingNs = this.spacings.nextNs();
    const soonestNs = Math.max(this.wakeAtNs, nowNs - this.timerSlackNs) + spacingNs / 2;
    this.remaining--;
    this.dueAtNs += spacingNs;
    if (this.replyTimeoutNs > 0) {
      this.dueOnReplyNs = Math.max(this.dueAtNs, soonestNs);
      this.dueAtNs = Math.max(this.dueAtNs, nowNs + this.replyTimeoutNs);
    }
    this.wakeAtNs = Math.max(this.dueAtNs, soonestNs);
  }

  /** The last packet's reply has come. Returns whether that has changed `wakeAtNs`. */
  answered(nowNs: number): boolean {
    if (Number.isNaN(this.dueOnReplyNs)) return false;
    this.wakeAtNs = this.dueAtNs = Math.max(this.dueOnReplyNs, nowNs);
    this.dueOnReplyNs = NaN;
    return true;
  }
}
