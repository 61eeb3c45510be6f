import type { Accumulator } from '../aggregate/accumulator.js';
import { type Direction, nsPerMs } from '../common/stream-profile.js';
import type { PathLine } from './path-line.js';
import type { Timeline } from './timeline.js';

/** A probe that was due and has no outcome to wait for. */
interface Omission {
  readonly atNs: number;
  readonly kind: 'refused' | 'skipped' | 'unaccounted';
  readonly reason: string;
}

const stalledReason = 'this host was too busy to send probes';
const droppedReason = 'this host dropped replies';
const unaccountedReason = 'what became of the probes is not known';

/**
 * Puts one stream on a session's time line. A probe covers the time until the next is due, and the
 * stream's last probe covers one more spacing.
 */
export class StreamTrack {
  private readonly line: PathLine;
  private lastDueAtNs: number;
  /** The time between the last two probes; NaN until there are two. */
  private spacingNs = NaN;
  /** The time since `lastDueAtNs` is one spacing, if the next probe is on time. */
  private isInStep = false;
  /** Omissions wait here for the probes before them to settle. */
  private omissions: Omission[] | undefined;
  private cause: string | undefined;
  private causeAtNs = -Infinity;

  /** `direction` is that of a one-way stream. */
  constructor(
    readonly timeline: Timeline,
    private readonly stream: number,
    private readonly direction: Direction | undefined,
    start: { readonly atNs: number; readonly seconds: number; readonly nanos: number },
  ) {
    this.lastDueAtNs = start.atNs;
    const wallMs = start.seconds * 1000 + start.nanos / nsPerMs;
    this.line = timeline.streamStarted(stream, start.atNs, wallMs);
  }

  /** Returns the accumulator of the probe's interval, as do the next two methods. */
  sent(sequence: number, atNs: number, seconds: number, nanos: number): Accumulator {
    this.timeline.clock.set(atNs, seconds * 1000 + nanos / nsPerMs);
    return this.due(sequence, atNs);
  }

  /** The kernel has no way to the peer. */
  refused(sequence: number, atNs: number, reason: string): Accumulator {
    this.omit({ atNs, kind: 'refused', reason });
    return this.due(sequence, atNs);
  }

  /** `atNs` may be when a stall ended, and the stall began when the first of the probes was due. */
  skipped(sequence: number, atNs: number, count: number, reason = stalledReason): Accumulator {
    const spacingNs = this.spacingNs || Math.round((atNs - this.lastDueAtNs) / (count || 1));
    const firstDueAtNs = Math.min(this.lastDueAtNs + (this.isInStep ? spacingNs : 0), atNs);
    this.omit({ atNs: firstDueAtNs, kind: 'skipped', reason });
    this.lastDueAtNs = Math.max(atNs, this.lastDueAtNs);
    this.isInStep = false;
    return this.timeline.intervals.dueAt(this.stream, atNs, sequence);
  }

  unaccounted(atNs: number): void {
    this.omit({ atNs, kind: 'unaccounted', reason: unaccountedReason });
    this.isInStep = false;
  }

  /** The accumulator for a reply to this probe, or for a packet that answers none. */
  intervalOf(sequence?: number): Accumulator {
    return this.timeline.intervals.of(this.stream, sequence);
  }

  /** An error that may explain the loss of the probes sent before it. */
  explain(atNs: number, cause: string): void {
    this.cause = cause;
    this.causeAtNs = atNs;
  }

  // The outcomes of the probes, in sending order.

  answered(sentAtNs: number): void {
    this.addOmissionsBefore(sentAtNs);
    this.line.answered(sentAtNs);
  }

  lost(sentAtNs: number, direction: Direction | undefined): void {
    this.addOmissionsBefore(sentAtNs);
    this.line.missed(sentAtNs, direction, this.causeAtNs >= sentAtNs ? this.cause : undefined);
  }

  hostDropped(sentAtNs: number): void {
    this.addOmissionsBefore(sentAtNs);
    this.line.untested(sentAtNs, droppedReason);
  }

  abandoned(sentAtNs: number): void {
    this.addOmissionsBefore(sentAtNs);
    this.line.endCover(sentAtNs, unaccountedReason);
  }

  /**
   * `unsettledAtNs` is when the oldest probe without an outcome was sent. Returns when to call
   * again if no event comes.
   */
  advance(watermarkNs: number, unsettledAtNs: number | undefined): number {
    const { line, timeline } = this;
    const limitNs = unsettledAtNs ?? this.coveredUntilNs();
    this.addOmissionsBefore(unsettledAtNs ?? Infinity);
    line.reach(Math.min(watermarkNs, limitNs));
    timeline.announceHeld();
    const closeAtNs = timeline.intervals.endAfterNs(line.reachedNs);
    return closeAtNs <= limitNs ? closeAtNs : Infinity;
  }

  /** Every probe must have had its outcome. */
  ended(watermarkNs: number): void {
    this.advance(watermarkNs, undefined);
    const { lastDueAtNs, spacingNs } = this;
    this.line.endCover(Number.isNaN(spacingNs) ? watermarkNs : lastDueAtNs + spacingNs);
    this.timeline.streamEnded(watermarkNs);
  }

  private due(sequence: number, atNs: number): Accumulator {
    if (atNs > this.lastDueAtNs) {
      if (this.isInStep) this.spacingNs = atNs - this.lastDueAtNs;
      this.lastDueAtNs = atNs;
    }
    this.isInStep = true;
    return this.timeline.intervals.dueAt(this.stream, atNs, sequence);
  }

  /**
   * How far the last probe is taken to reach before the next is reported. Further on this host may
   * have stalled. An interval that will have a probe of its own is not begun without it.
   */
  private coveredUntilNs(): number {
    const { lastDueAtNs, spacingNs } = this;
    const { intervals } = this.timeline;
    if (Number.isNaN(spacingNs)) return Infinity;
    const nextDueAtNs = lastDueAtNs + spacingNs;
    if (spacingNs > 1.5 * intervals.lengthNs) return nextDueAtNs;
    return Math.min(nextDueAtNs, intervals.endAfterNs(lastDueAtNs));
  }

  private omit(omission: Omission): void {
    (this.omissions ??= []).push(omission);
  }

  private addOmissionsBefore(untilNs: number): void {
    const { omissions, line } = this;
    if (!omissions) return;
    let added = 0;
    for (const { atNs, kind, reason } of omissions) {
      if (atNs >= untilNs) break;
      if (kind === 'refused') line.missed(atNs, this.direction, reason);
      else if (kind === 'skipped') line.untested(atNs, reason);
      else line.endCover(atNs, reason);
      added++;
    }
    if (added === omissions.length) this.omissions = undefined;
    else if (added > 0) omissions.splice(0, added);
  }
}
