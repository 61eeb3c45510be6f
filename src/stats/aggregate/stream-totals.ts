import { ClockOffsetTracker } from '../common/clock-offset.js';
import type { AnalysisSettings, MeasuredPath, StreamProfile } from '../common/stream-profile.js';
import { Accumulator } from './accumulator.js';
import { type PacketCounts, SessionCounters } from './counters.js';
import { summarize, type PacketSummary } from './summary.js';

/**
 * The totals of one stream over a whole run. Each repeat or reconnection adds to them through a
 * `Recorder` of its own.
 */
export class StreamTotals {
  readonly path: MeasuredPath;
  readonly total: Accumulator;
  readonly clocks = new ClockOffsetTracker();

  constructor(
    readonly stream: StreamProfile,
    public settings: AnalysisSettings,
    readonly counters = new SessionCounters(),
  ) {
    this.path = stream.path ?? 'roundTrip';
    this.total = new Accumulator(stream);
  }

  /** Adds to a count in the interval, in the run's total and in the Prometheus counters. */
  count(interval: Accumulator, what: keyof PacketCounts, amount = 1): void {
    interval.counts[what] += amount;
    this.total.counts[what] += amount;
    this.counters[what] += amount;
  }

  /** The figures of the packets. The `Timeline` adds the times. */
  summarize(accumulator = this.total): PacketSummary {
    return summarize(accumulator, this.stream, this.settings.percentiles);
  }
}
