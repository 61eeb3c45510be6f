import { isDeepStrictEqual } from 'node:util';
import type {
  MeasurementSettings,
  ThresholdMetric,
  ThresholdsSettings,
} from '../../model/generated/types.js';
import { applyCorrection, CompactSummary } from '../../stats/index.js';
import type {
  DirectionCorrection,
  RunResults,
  SessionCounters,
  Summary,
} from '../../stats/index.js';
import type { LineClock } from './line-clock.js';
import type { ResultPublisher, SessionReference } from './publisher.js';
import { type LineListener, SessionLine } from './session-line.js';
import { type Crossing, crossingsOf } from './thresholds.js';

interface WatchedSession extends SessionReference {
  readonly settings: MeasurementSettings;
  readonly counters: SessionCounters;
}

const noThresholds: readonly ThresholdMetric[] = [];

/** Publishes the intervals of a session's time line, keeps the latest, and judges thresholds. */
export class IntervalWatch implements LineListener {
  readonly line: SessionLine;
  crossed = noThresholds;
  private readonly last = new CompactSummary();

  constructor(
    private readonly session: WatchedSession,
    private readonly publisher: ResultPublisher,
    clock: LineClock,
  ) {
    this.line = new SessionLine(clock, session.counters, this);
  }

  get settings(): MeasurementSettings {
    return this.session.settings;
  }

  /** Each read unpacks the interval again, so keep the result. */
  get latest(): Summary | undefined {
    return this.last.summary;
  }

  runBegan(): void {
    this.last.summary = undefined;
  }

  intervalClosed(summary: Summary, run: RunResults): void {
    this.publisher.intervalClosed(this.session, summary, run.stream ?? {});
    if (run !== this.line.run) return;
    // An interval between two probes, or within a rest, would only hide the last figures.
    const { sent, skipped, unsent = 0, unavailableTime } = summary.counts;
    if (sent + skipped + unsent + unavailableTime > 0) this.last.summary = summary;
    for (const crossing of this.crossingsIn(summary, run)) this.apply(crossing);
  }

  /** Loss that is known need not wait for the verdict on its time. */
  intervalHeld(summary: Summary, run: RunResults): void {
    for (const crossing of this.crossingsIn(summary, run)) {
      if (crossing.crossed) this.apply(crossing);
    }
  }

  directionProven(correction: DirectionCorrection, run: RunResults): void {
    this.publisher.directionProven(this.session, correction);
    const latest = run === this.line.run && this.latest;
    if (!latest) return;
    const corrected = applyCorrection(latest, correction);
    this.last.summary = corrected;
    if (corrected !== latest) this.intervalHeld(corrected, run);
  }

  /** An edited threshold stays crossed only if the latest interval would cross it as it is now. */
  thresholdsEdited(before: ThresholdsSettings): void {
    const { thresholds } = this.settings;
    for (const metric of this.crossed) {
      if (isDeepStrictEqual(thresholds[metric], before[metric])) continue;
      const { latest } = this;
      const raised = latest ? crossingsOf(latest, thresholds, noThresholds) : [];
      if (!raised.some((each) => each.metric === metric)) this.apply({ metric, crossed: false });
    }
  }

  /** A session that does not measure crosses no threshold. */
  clearThresholds(): void {
    for (const metric of this.crossed) this.apply({ metric, crossed: false });
  }

  /** Drops the results of the run that has ended. */
  forget(): void {
    this.last.summary = this.line.run = undefined;
  }

  private crossingsIn(summary: Summary, run: RunResults): Crossing[] {
    if (run !== this.line.run || this.line.isOver) return [];
    return crossingsOf(summary, this.settings.thresholds, this.crossed);
  }

  private apply(crossing: Crossing): void {
    const others = this.crossed.filter((metric) => metric !== crossing.metric);
    this.crossed = crossing.crossed ? [...others, crossing.metric] : others;
    this.publisher.thresholdCrossed(this.session, crossing);
  }
}
