import type { SessionCounters } from './aggregate/counters.js';
import { StreamTotals } from './aggregate/stream-totals.js';
import type { ProbeSink } from './common/probe-sink.js';
import type {
  AnalysisSettings,
  Direction,
  MeasuredPath,
  StreamProfile,
} from './common/stream-profile.js';
import type { ProbeListener } from './recording/probe-record.js';
import { Recorder } from './recording/recorder.js';
import type { IntervalListener } from './timeline/open-intervals.js';
import { Timeline } from './timeline/timeline.js';

export interface AttemptListener extends ProbeListener {
  /**
   * `silent` is a path on which nothing arrives, or undefined once packets arrive on every path.
   */
  livenessChanged(silent: MeasuredPath | undefined, cause: string | undefined): void;
}

/** One sink, or with `hasBothDirections` the forward sink and the reverse sink. */
export type ProbeSinks = [ProbeSink] | [ProbeSink, ProbeSink];

/** The results of one run: its time line, and one stream or a one-way stream in each direction. */
export class RunResults {
  readonly timeline: Timeline;
  /** Undefined while no attempt has come as far as sending. */
  stream: StreamProfile | undefined;

  constructor(
    settings: AnalysisSettings,
    private readonly counters: SessionCounters,
    listener: IntervalListener,
  ) {
    this.timeline = new Timeline(settings, counters, listener);
  }

  configure(settings: AnalysisSettings): void {
    this.timeline.settings = settings;
    for (const totals of this.timeline.streams) totals.settings = settings;
  }

  /**
   * Makes the sinks for one repeat or reconnection. `stream` must be the same each time, and a pair
   * must be started with the same time.
   */
  record(stream: StreamProfile, listener: AttemptListener): ProbeSinks {
    const { timeline } = this;
    const [primary = this.totalsOf(stream, 'forward'), known] = timeline.streams;
    this.stream = stream;
    if (!stream.hasBothDirections) {
      timeline.streams = [primary];
      return [new Recorder(primary, listener, timeline)];
    }
    const reverse = known ?? this.totalsOf(stream, 'reverse');
    timeline.streams = [primary, reverse];
    return this.recordBoth(primary, reverse, listener);
  }

  /** `path` applies if the session has both directions. */
  private totalsOf(stream: StreamProfile, path: Direction): StreamTotals {
    const own = stream.hasBothDirections ? { ...stream, path } : stream;
    return new StreamTotals(own, this.timeline.settings, this.counters);
  }

  private recordBoth(
    forward: StreamTotals,
    reverse: StreamTotals,
    listener: AttemptListener,
  ): ProbeSinks {
    const liveness = new Map<
      StreamTotals,
      { silent: MeasuredPath | undefined; cause: string | undefined }
    >();
    const listenerOf = (totals: StreamTotals): AttemptListener => ({
      ...listener,
      livenessChanged(silent, cause) {
        liveness.set(totals, { silent, cause });
        const silence = [...liveness.values()].find((each) => each.silent);
        if (silence || liveness.size === 2) {
          listener.livenessChanged(silence?.silent, silence?.cause);
        }
      },
    });
    return [
      new Recorder(forward, listenerOf(forward), this.timeline),
      new Recorder(reverse, listenerOf(reverse), this.timeline),
    ];
  }
}
