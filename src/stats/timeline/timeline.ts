import type { DirectionCorrection } from '../aggregate/correction.js';
import type { SessionCounters } from '../aggregate/counters.js';
import type { StreamTotals } from '../aggregate/stream-totals.js';
import type { Summary } from '../aggregate/summary.js';
import { type AnalysisSettings, type Direction, nsPerMs } from '../common/stream-profile.js';
import { LineJoiner } from './line-joiner.js';
import { addTime, summarizeStreams, Times } from './line-summary.js';
import { type IntervalListener, OpenIntervals } from './open-intervals.js';
import { type LineOwner, PathLine, type TimeState } from './path-line.js';
import { WallClock } from './wall-clock.js';

/**
 * The time line of one run of a session, over all its repeats and attempts. It begins with the first
 * probe or failure, and from there books every moment once: in an interval, in the total and in the
 * Prometheus counters. Streams bring their evidence through a `StreamTrack`, and the session tells
 * of the time between streams. All times are monotonic, and the line reads no clock.
 */
export class Timeline implements LineOwner {
  readonly clock = new WallClock();
  readonly intervals: OpenIntervals;
  private readonly times = new Times();
  /** One for each stream, once the line has begun. */
  private lines: PathLine[] = [];
  private joiner: LineJoiner | undefined;
  private originNs = NaN;
  private liveStreams = 0;
  /** What the session said while a stream still had probes to settle. */
  private deferred: (() => void)[] | undefined;
  /** When the session ceased to measure; NaN until then. */
  private stoppedAtNs = NaN;
  private lastSecondAtNs = Infinity;

  constructor(
    public settings: AnalysisSettings,
    private readonly counters: SessionCounters,
    listener: IntervalListener,
  ) {
    this.intervals = new OpenIntervals(settings.intervalNs, this.clock, listener);
  }

  /** The line of a stream that is a whole run by itself. */
  static ofOneStream(totals: StreamTotals, listener: IntervalListener): Timeline {
    const timeline = new Timeline(totals.settings, totals.counters, listener);
    timeline.streams = [totals];
    timeline.complete();
    return timeline;
  }

  get hasBegun(): boolean {
    return this.lines.length > 0;
  }

  /** The session's one stream, or its forward and its reverse stream. Set before the first starts. */
  set streams(streams: readonly StreamTotals[]) {
    this.intervals.streams = streams;
  }

  get streams(): readonly StreamTotals[] {
    return this.intervals.streams;
  }

  /** While a stream is under way, the wall clock is read from its probes. */
  setWallClock(atNs: number, wallMs: number): void {
    if (this.liveStreams === 0) this.clock.set(atNs, wallMs);
  }

  /** Returns the line that the stream's evidence goes to. */
  streamStarted(stream: number, atNs: number, wallMs: number): PathLine {
    this.clock.set(atNs, wallMs);
    const first = this.firstLine(atNs);
    if (this.streams.length > this.lines.length) this.addSecondLine(first);
    this.liveStreams++;
    this.intervals.forgetSequences(stream);
    return this.lines[stream] ?? first;
  }

  streamEnded(watermarkNs: number): void {
    if (--this.liveStreams > 0) return;
    for (const action of this.deferred?.splice(0) ?? []) action();
    if (!Number.isNaN(this.stoppedAtNs)) this.finish(watermarkNs);
  }

  /** An attempt to reach the peer was in vain from `fromNs` to `toNs`. */
  failed(fromNs: number, toNs: number, reason: string): void {
    this.cover(fromNs, toNs, (line) => line.failed(fromNs, reason));
  }

  /** This host could not test the path from `fromNs` to `toNs`. */
  untested(fromNs: number, toNs: number, reason: string): void {
    this.cover(fromNs, toNs, (line) => line.untested(fromNs, reason));
  }

  /** The session waits on purpose from `atNs`. */
  paused(atNs: number, reason: string): void {
    this.betweenStreams(() => this.lines.forEach((line) => line.endCover(atNs, reason)));
  }

  /** Lets time pass while there is no stream. */
  reach(toNs: number): void {
    if (this.liveStreams > 0) return;
    for (const line of this.lines) line.reach(toNs);
    this.announceHeld();
  }

  /** Ends the line at `atNs`, or after the probes of a stream that has not ended yet. */
  stop(atNs: number): void {
    this.stoppedAtNs = atNs;
    if (this.liveStreams === 0) this.finish(atNs);
  }

  /** Ends the line with the time that its last probe covers, but no later than `nowNs`. */
  complete(nowNs = -Infinity): void {
    this.stoppedAtNs = -Infinity;
    if (this.liveStreams === 0) this.finish(nowNs);
  }

  /** Losses from `fromNs` up to the probe that was answered at `toNs` have got their direction. */
  correct(
    fromNs: number,
    toNs: number,
    losses: Omit<DirectionCorrection, 'startMs' | 'endMs'>,
  ): void {
    const { clock, intervals } = this;
    // After a step of the wall clock, the times could name other intervals than those meant.
    if (clock.steppedAtNs > fromNs - intervals.lengthNs) return;
    const [startMs, endMs] = [Math.floor(clock.msOf(fromNs)), Math.floor(clock.msOf(toNs))];
    intervals.correct(fromNs, { startMs, endMs, ...losses });
  }

  announceHeld(): void {
    const [first, second] = this.lines;
    if (!first) return;
    this.intervals.announceHeld(Math.min(first.reachedNs, second?.reachedNs ?? Infinity));
  }

  /**
   * The figures so far, or undefined while there are none. The times are by the wall clock as it is
   * set at present, so that the three times fill them even after a step.
   */
  total(): Summary | undefined {
    const { streams, times, clock, originNs } = this;
    const { bookedNs } = this.intervals;
    const totals = streams.map(({ total }) => total);
    const hasProbes = totals.some(({ counts }) => counts.sent + counts.skipped + counts.unsent > 0);
    if (!hasProbes && !(bookedNs > originNs)) return undefined;
    const startMs = Math.round(clock.msOf(originNs));
    const endMs = startMs + Math.round((bookedNs - originNs) / nsPerMs);
    return summarizeStreams(streams, totals, { times, startMs, endMs });
  }

  decide(
    line: PathLine,
    endNs: number,
    state: TimeState,
    direction?: Direction,
    reason?: string,
  ): void {
    if (!this.joiner) return this.book(endNs, state, direction, reason);
    const index = line === this.lines[0] ? 0 : 1;
    for (const each of this.joiner.add(index, { endNs, state, direction, reason })) {
      this.book(each.endNs, each.state, each.direction, each.reason);
    }
  }

  addSevereSecond(endNs: number, direction: Direction | undefined): void {
    const endMs = Math.round(this.clock.msOf(endNs) / 1000) * 1000;
    this.intervals.addSevereSecond(endMs, Math.min(endNs, this.lastSecondAtNs) - 1, direction);
  }

  private book(endNs: number, state: TimeState, direction?: Direction, reason?: string): void {
    const durationNs = endNs - this.intervals.bookedNs;
    if (durationNs <= 0) return;
    this.times.add(state, durationNs);
    addTime(this.counters, state, durationNs);
    this.intervals.book(endNs, state, direction, reason);
  }

  private firstLine(atNs: number): PathLine {
    const [existing] = this.lines;
    if (existing) return existing;
    this.clock.alignTo(atNs);
    const line = new PathLine(this, atNs);
    this.originNs = atNs;
    this.intervals.begin(atNs);
    this.lines = [line];
    return line;
  }

  /** Attempts may have failed before the session knew that it has two streams. */
  private addSecondLine(first: PathLine): void {
    const { bookedNs } = this.intervals;
    const second = new PathLine(this, bookedNs);
    if (first.outage !== undefined) second.failed(bookedNs, first.outage);
    second.endCover(bookedNs);
    this.lines = [first, second];
    this.joiner = new LineJoiner();
  }

  private cover(fromNs: number, toNs: number, addEvidence: (line: PathLine) => void): void {
    this.betweenStreams(() => {
      this.firstLine(fromNs);
      for (const line of this.lines) {
        addEvidence(line);
        line.endCover(toNs);
        line.reach(toNs);
      }
    });
  }

  private betweenStreams(action: () => void): void {
    if (this.liveStreams === 0) action();
    else (this.deferred ??= []).push(action);
  }

  private finish(nowNs: number): void {
    const { lines, intervals } = this;
    if (!this.hasBegun) return;
    const coverEndNs = Math.max(...lines.map((line) => line.coverEndNs));
    const endNs = Math.max(
      this.stoppedAtNs,
      intervals.minEndNs,
      Math.min(nowNs, coverEndNs, intervals.probedUntilNs),
      ...lines.map((line) => line.reachedNs),
    );
    // The second in which the line ends is listed with the last interval.
    this.lastSecondAtNs = endNs;
    for (const line of lines) line.reach(endNs);
    for (const line of lines) line.finish();
    this.lastSecondAtNs = Infinity;
    intervals.closeLast();
  }
}
