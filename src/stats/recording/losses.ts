// What unanswered probes add to the figures: loss, its bursts and its direction.
import type { Accumulator } from '../aggregate/accumulator.js';
import type { StreamTotals } from '../aggregate/stream-totals.js';
import type { Direction } from '../common/stream-profile.js';
import type { Timeline } from '../timeline/timeline.js';
import type { LossDirectionFinder, LossSplit } from './loss-direction.js';
import type { SentProbe } from './sent-probes.js';

/** Records loss, loss bursts and loss direction. Takes each probe once, in sending order. */
export class LossRecorder {
  readonly hostDrops = new HostDrops();
  /** The loss period in progress, if any, and the latest loss period. */
  private burst: object | undefined;
  private lastBurst: object | undefined;
  private gap: GapLosses | undefined;

  /** Only a stream to a stateful reflector has a `lossDirection`. */
  constructor(
    private readonly totals: StreamTotals,
    private readonly lossDirection: LossDirectionFinder | undefined,
    private readonly timeline: Timeline,
  ) {}

  get hasLoss(): boolean {
    return this.lastBurst !== undefined;
  }

  answered(probe: SentProbe): void {
    this.hostDrops.forgetBefore(probe);
    this.burst = undefined;
    const { gap, lastBurst, lossDirection } = this;
    const split = gap && lossDirection?.split();
    if (lastBurst) gap?.attribute(lastBurst, split);
    if (lossDirection && !lossDirection.settleAnswered(probe)) return;
    gap?.correct(this.timeline, probe.sentAt, split);
    this.gap = undefined;
  }

  timedOut(probe: SentProbe): Direction | 'unknown' | 'host-dropped' {
    const { totals } = this;
    const { interval } = probe;
    const gap = (this.gap ??= new GapLosses(totals));
    const split = this.lossDirection?.split();
    this.lossDirection?.settleUnanswered(probe);
    this.hostDrops.forgetBefore(probe);

    const mayHaveReturned = !probe.late && (!split || split.reverse > gap.hostDropped);
    if (mayHaveReturned && this.hostDrops.take()) {
      gap.hostDropped++;
      this.burst = undefined;
      totals.count(interval, 'hostDropped');
      return 'host-dropped';
    }

    const burst = (this.lastBurst = this.burst ??= {});
    interval.of(totals.path).addLosses(1, burst);
    totals.total.of(totals.path).addLosses(1, burst);
    if (totals.path === 'roundTrip') return gap.addLoss(probe, burst, split);
    totals.counters.lost[totals.path]++;
    return totals.path;
  }

  /** The stream ended with this probe in flight, so the numbering around it proves nothing. */
  abandoned(probe: SentProbe): void {
    this.gap = this.burst = undefined;
    this.lossDirection?.settleUnanswered(probe);
  }
}

/**
 * Packets that this host's socket dropped. Each drop explains one unanswered probe that was sent
 * before it, which then does not count as lost.
 */
class HostDrops {
  private readonly reports: { count: number; readonly atNs: number }[] = [];

  report(count: number, atNs: number): void {
    if (count > 0) this.reports.push({ count, atNs });
  }

  /**
   * Forgets drops from before the probe was sent, which were not replies. Call for each probe in
   * turn.
   */
  forgetBefore(probe: SentProbe): void {
    while ((this.reports[0]?.atNs ?? Infinity) < probe.sentAt) this.reports.shift();
  }

  take(): boolean {
    const oldest = this.reports[0];
    if (oldest && --oldest.count === 0) this.reports.shift();
    return oldest !== undefined;
  }
}

/** The losses of a gap that fall into one interval, the total or the Prometheus counters. */
class GapShare {
  lost = 0;
  forward = 0;
  reverse = 0;

  /**
   * Gives a direction to as many losses as `split` proves, and returns those newly attributed.
   * `size` is how many of the gap's losses this share will finally hold.
   */
  attribute(split: LossSplit, size: number): LossSplit {
    const open = this.lost - this.forward - this.reverse;
    const forward = clamp(size - split.reverse - this.forward, open);
    const reverse = clamp(size - split.forward - this.reverse, open - forward);
    this.forward += forward;
    this.reverse += reverse;
    return { forward, reverse };
  }
}

const clamp = (value: number, max: number): number => Math.max(Math.min(value, max), 0);

/**
 * Records the direction of one gap's losses (see `LossDirectionFinder`). The direction may be
 * proven only after some probes have timed out. The total and the intervals are then corrected,
 * but Prometheus counters never decrease, and keep those losses as `unknown`.
 */
class GapLosses {
  /** Replies that this host dropped. They leave holes in the numbering, but are not loss. */
  hostDropped = 0;
  private readonly total = new GapShare();
  private readonly counted = new GapShare();
  private countedUnproven = 0;
  private interval: { accumulator: Accumulator; share: GapShare } | undefined;
  private first: { sentAtNs: number; share: GapShare } | undefined;

  constructor(private readonly totals: StreamTotals) {}

  /** Returns the direction of this loss, which is known only if the whole gap has one direction. */
  addLoss(
    { interval: accumulator, sentAt }: SentProbe,
    burst: object,
    proven: LossSplit | undefined,
  ): Direction | 'unknown' {
    if (this.interval?.accumulator !== accumulator) {
      this.interval = { accumulator, share: new GapShare() };
    }
    this.first ??= { sentAtNs: sentAt, share: this.interval.share };
    this.interval.share.lost++;
    this.total.lost++;
    const { lost } = this.totals.counters;
    const split = this.lossesOf(proven);
    if (!split) {
      this.countedUnproven++;
      lost.unknown++;
      return 'unknown';
    }
    this.attribute(burst, proven);
    this.counted.lost = this.counted.forward + this.counted.reverse + 1;
    const size = split.forward + split.reverse - this.countedUnproven;
    const { forward, reverse } = this.counted.attribute(split, size);
    lost[forward > 0 ? 'forward' : reverse > 0 ? 'reverse' : 'unknown']++;
    return split.reverse === 0 ? 'forward' : split.forward === 0 ? 'reverse' : 'unknown';
  }

  attribute(burst: object, proven: LossSplit | undefined): void {
    const split = this.lossesOf(proven);
    if (!split || !this.interval) return;
    const { accumulator, share } = this.interval;
    addSplit(this.totals.total, this.total.attribute(split, split.forward + split.reverse), burst);
    if (!accumulator.isClosed) addSplit(accumulator, share.attribute(split, share.lost), burst);
  }

  /** The gap has ended. Gives its direction to the intervals and the time that went without. */
  correct(timeline: Timeline, endNs: number, proven: LossSplit | undefined): void {
    const lost = this.lossesOf(proven);
    if (!lost || !this.first || this.countedUnproven === 0) return;
    const { sentAtNs, share } = this.first;
    timeline.correct(sentAtNs, endNs, { lost, addedToFirst: share.attribute(lost, share.lost) });
  }

  private lossesOf(split: LossSplit | undefined): LossSplit | undefined {
    if (!split || split.reverse < this.hostDropped) return undefined;
    return { forward: split.forward, reverse: split.reverse - this.hostDropped };
  }
}

function addSplit(accumulator: Accumulator, split: LossSplit, burst: object): void {
  accumulator.forward.addLosses(split.forward, burst);
  accumulator.reverse.addLosses(split.reverse, burst);
}
