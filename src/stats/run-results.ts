import { PacketCounts, type SessionCounters } from './aggregate/counters.js';
import { StreamTotals } from './aggregate/stream-totals.js';
import type { Summary } from './aggregate/summary.js';
import type { ProbeSink } from './common/probe-sink.js';
import { sourcesWorstFirst } from './common/sample.js';
import {
  type AnalysisSettings,
  type Direction,
  type MeasuredPath,
  nsPerMs,
  type StreamProfile,
} from './common/stream-profile.js';
import { graverFault } from './common/timestamp-faults.js';
import type { ProbeListener } from './recording/probe-record.js';
import { Recorder } from './recording/recorder.js';

export interface RunResultsListener extends ProbeListener {
  intervalClosed(summary: Summary): void;
  /**
   * `silent` is a path on which nothing arrives, or undefined once packets arrive on every path.
   */
  livenessChanged(silent: MeasuredPath | undefined, cause: string | undefined): void;
}

/** One sink, or with `hasBothDirections` the forward sink and the reverse sink. */
export type ProbeSinks = [ProbeSink] | [ProbeSink, ProbeSink];

/** The results of one run: of one stream, or of a one-way stream in each direction. */
export class RunResults {
  /** The only stream, or the forward stream of two. */
  private readonly primary: StreamTotals;
  private readonly reverse: StreamTotals | undefined;
  /** With two streams: the time in which either direction was out, by the closed intervals. */
  private unavailableNs = 0;

  constructor(
    readonly stream: StreamProfile,
    settings: AnalysisSettings,
    private readonly counters: SessionCounters,
  ) {
    const totalsOf = (path: Direction): StreamTotals =>
      new StreamTotals({ ...stream, path }, settings, counters);
    this.primary = stream.hasBothDirections
      ? totalsOf('forward')
      : new StreamTotals(stream, settings, counters);
    this.reverse = stream.hasBothDirections ? totalsOf('reverse') : undefined;
  }

  configure(settings: AnalysisSettings): void {
    for (const totals of this.streams) totals.settings = settings;
  }

  /** Makes the sinks for one repeat or reconnection. A pair must be started with the same time. */
  record(listener: RunResultsListener): ProbeSinks {
    const totals = this.primary;
    if (this.reverse) return this.recordBoth(this.reverse, listener);
    return [new Recorder(totals, listener)];
  }

  /** Adds time in which no probe could be sent, ending at `nowMs`. */
  addUnreachableTime(durationNs: number, nowMs: number): void {
    this.unavailableNs += durationNs;
    for (const { total } of this.streams) {
      total.counts.unavailableTime += durationNs;
      total.endMs = Math.max(nowMs, total.startMs);
    }
  }

  /** Undefined until a probe has been sent or skipped. */
  total(): Summary | undefined {
    if (this.streams.every(({ total: { counts } }) => counts.sent + counts.skipped === 0)) {
      return undefined;
    }
    if (!this.reverse) return this.primary.summarize();
    const summary = joinDirections(this.primary.summarize(), this.reverse.summarize());
    const unavailableTime = Math.max(summary.counts.unavailableTime, this.unavailableNs);
    return { ...summary, counts: { ...summary.counts, unavailableTime } };
  }

  private get streams(): StreamTotals[] {
    return this.reverse ? [this.primary, this.reverse] : [this.primary];
  }

  private recordBoth(reverse: StreamTotals, listener: RunResultsListener): ProbeSinks {
    const pairs = new IntervalJoiner(reverse.settings.intervalNs / nsPerMs, (summary) => {
      this.unavailableNs += summary.counts.unavailableTime;
      this.counters.unavailableTime += summary.counts.unavailableTime;
      listener.intervalClosed(summary);
    });
    const liveness = new Map<
      Direction,
      { silent: MeasuredPath | undefined; cause: string | undefined }
    >();
    let running = 2;
    const recorderOf = (totals: StreamTotals, direction: Direction): Recorder =>
      new Recorder(totals, {
        ...listener,
        intervalClosed: (summary) => pairs.add(direction, summary),
        livenessChanged(silent, cause) {
          liveness.set(direction, { silent, cause });
          const silence = [...liveness.values()].find((each) => each.silent);
          if (silence || liveness.size === 2) {
            listener.livenessChanged(silence?.silent, silence?.cause);
          }
        },
        ended() {
          if (--running === 0) pairs.flush();
        },
      });
    return [recorderOf(this.primary, 'forward'), recorderOf(reverse, 'reverse')];
  }
}

/**
 * Merges the summaries of two one-way streams. Counts are summed, and the clock and timestamp
 * quality is the worse of the two.
 */
function joinDirections(forward: Summary, reverse: Summary): Summary {
  const both = [forward, reverse];
  const counts = new PacketCounts();
  for (const what of Object.keys(counts) as (keyof PacketCounts)[]) {
    counts[what] = (forward.counts[what] ?? 0) + (reverse.counts[what] ?? 0);
  }
  counts.unavailableTime = Math.max(forward.counts.unavailableTime, reverse.counts.unavailableTime);
  const errors = both.flatMap(({ clockError }) => clockError ?? []);
  return {
    ...forward,
    endMs: Math.max(forward.endMs, reverse.endMs),
    timestampSource: sourcesWorstFirst.find((source) =>
      both.some((summary) => summary.timestampSource === source),
    ),
    synchronized:
      forward.synchronized === false ? false : (reverse.synchronized ?? forward.synchronized),
    clockError: errors.length > 0 ? Math.max(...errors) : undefined,
    timestampFault: graverFault(forward.timestampFault, reverse.timestampFault),
    counts,
    reverse: reverse.reverse,
  };
}

/**
 * Joins the intervals of two streams that began together. An interval that only one stream has,
 * because the other is slow, is passed on alone.
 */
class IntervalJoiner {
  private readonly waiting: Record<Direction, Summary[]> = { forward: [], reverse: [] };

  constructor(
    private readonly lengthMs: number,
    private readonly onClose: (summary: Summary) => void,
  ) {}

  add(direction: Direction, summary: Summary): void {
    const { forward, reverse } = this.waiting;
    this.waiting[direction].push(summary);
    while (forward[0] && reverse[0]) {
      const apart = Math.round((forward[0].startMs - reverse[0].startMs) / this.lengthMs);
      this.onClose(
        apart === 0 ? joinDirections(forward[0], reverse[0]) : apart < 0 ? forward[0] : reverse[0],
      );
      if (apart <= 0) forward.shift();
      if (apart >= 0) reverse.shift();
    }
  }

  /** Passes on the unmatched intervals, once both streams have ended. */
  flush(): void {
    for (const summary of Object.values(this.waiting).flatMap((list) => list.splice(0))) {
      this.onClose(summary);
    }
  }
}
