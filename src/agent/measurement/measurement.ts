import { isDeepStrictEqual } from 'node:util';
import {
  Counters,
  Ledger,
  millisecond,
  type PacketListener,
  type ProbeSink,
  Recorder,
  type Stream,
  type Summary,
} from '../../stats/index.js';
import type {
  MeasurementSettings,
  ResultsState,
  SessionStatus,
  ThresholdMetric,
} from '../generated/types.js';
import type { Announcer, Subject } from './announcer.js';
import { recorderSettings } from './settings.js';
import { summaryState } from './summary-state.js';
import { type Crossing, crossingsOf } from './thresholds.js';

export type Labels = Readonly<Record<string, string>>;

export interface MeasurementOptions extends Subject {
  /** `protocol`, `peer`, `family` and the like. The session's name and own labels are added. */
  readonly labels: Labels;
  readonly settings: MeasurementSettings;
}

/** What a Measurement needs of the set that it is in. */
export interface MeasurementHost {
  readonly announcer: Announcer;
  readonly bucketsSeconds: readonly number[];
  readonly packetListener: PacketListener | undefined;
  remove(measurement: Measurement): void;
}

const upByStatus: Partial<Record<SessionStatus, 0 | 1>> = {
  running: 1,
  'no-replies': 0,
  unreachable: 0,
  failed: 0,
};

/** One session's status and results. Its runner says what happens, and this keeps the books. */
export class Measurement implements Subject {
  readonly name: string;
  readonly member: string | undefined;
  /** For Prometheus: they go on across runs. */
  readonly counters: Counters;
  /** All Prometheus labels. The object is replaced when one changes. */
  labels: Labels = {};
  status: SessionStatus = 'pending';
  lastError: string | undefined;
  /** The value of twamp_session_up. */
  up: 0 | 1 | undefined;
  /** The last closed interval. */
  latest: Summary | undefined;
  crossedThresholds: readonly ThresholdMetric[] = [];
  #ownLabels: Labels;
  #settings: MeasurementSettings;
  #ledger: Ledger | undefined;
  /** The run is over: its results stay until the next begins. */
  #isOver = false;
  #isClosed = false;
  /** The recorder that speaks for the status. An earlier one may still be settling its probes. */
  #recorder: Recorder | undefined;
  #unreachableSinceMs: number | undefined;

  constructor(
    private readonly host: MeasurementHost,
    options: MeasurementOptions,
  ) {
    this.name = options.name;
    this.member = options.member;
    this.counters = new Counters(host.bucketsSeconds);
    this.#ownLabels = options.labels;
    this.#settings = options.settings;
    this.update(options);
  }

  /** Labels, thresholds and percentiles apply at once, other settings from the next `begin`. */
  update(change: Partial<Pick<MeasurementOptions, 'labels' | 'settings'>>): void {
    const settings = (this.#settings = change.settings ?? this.#settings);
    this.#ownLabels = change.labels ?? this.#ownLabels;
    const configured = Object.fromEntries(settings.label.map(({ name, value }) => [name, value]));
    const labels = { session: this.name, ...this.#ownLabels, ...configured };
    if (!isDeepStrictEqual(labels, this.labels)) this.labels = labels;
    if (this.#ledger) this.#ledger.settings = recorderSettings(settings, this.#ledger.stream);
    for (const metric of this.crossedThresholds) {
      if (!settings.thresholds[metric]) this.#cross({ metric, crossed: false });
    }
  }

  /**
   * Probes are about to flow into the returned sink; their first verdict sets the status. The total
   * carries on over repeats and reconnections, unless the run was over or the stream is another.
   */
  begin(stream: Stream = {}): ProbeSink {
    if (this.status !== 'no-replies') this.resting();
    const ledger = this.#ledgerFor(stream);
    const recorder: Recorder = new Recorder(ledger, {
      ...this.host.packetListener,
      intervalClosed: (summary) => this.#intervalClosed(summary, ledger),
      livenessChanged: (isAnswering, cause) => {
        if (this.#recorder !== recorder) return;
        if (isAnswering) this.#setStatus('running');
        else this.#setStatus('no-replies', silence(cause));
      },
    });
    return (this.#recorder = recorder);
  }

  /** Makes the next `begin` start a new total. */
  endRun(): void {
    this.#countUnreachableTime();
    this.#unreachableSinceMs = undefined;
    this.#isOver = true;
  }

  /** Waiting for something other than the next repeat. */
  pending(why?: string): void {
    this.#halt('pending', why);
  }

  /** Between two repeats, when twamp_session_up keeps its value. */
  resting(): void {
    const { up } = this;
    this.#halt('pending', up === 0 ? this.lastError : undefined);
    this.up = up;
  }

  unreachable(why: string): void {
    this.#halt('unreachable', why);
  }

  failed(why: string): void {
    this.#halt('failed', why);
  }

  finished(): void {
    this.#halt('finished', this.status === 'no-replies' ? this.lastError : undefined);
    this.endRun();
  }

  stopped(why?: string): void {
    this.#halt('stopped', why);
    this.endRun();
  }

  /** The session is gone, and its series with it. Its last interval still reaches the history. */
  close(): void {
    this.#isClosed = true;
    this.host.remove(this);
  }

  /** The present run's figures, or undefined until it has sent or skipped a probe. */
  total(): Summary | undefined {
    this.#countUnreachableTime();
    const counts = this.#ledger?.total.counts;
    return counts && counts.sent + counts.skipped > 0 ? this.#ledger?.summarize() : undefined;
  }

  /** The `results` container. */
  results(): ResultsState {
    const stream = this.#ledger?.stream ?? {};
    const total = this.total();
    return {
      status: this.status,
      'last-error': this.lastError,
      'crossed-threshold': this.crossedThresholds.length > 0 ? this.crossedThresholds : undefined,
      total: total && summaryState(total, stream),
      latest: this.latest && summaryState(this.latest, stream),
    };
  }

  /** Brings `counters` up to date for a session that has no probes to do it. */
  refresh(): void {
    this.#countUnreachableTime();
  }

  #ledgerFor(stream: Stream): Ledger {
    if (!this.#ledger || this.#isOver || !isDeepStrictEqual(stream, this.#ledger.stream)) {
      this.#ledger = new Ledger(stream, recorderSettings(this.#settings, stream), this.counters);
      this.latest = undefined;
      this.#isOver = false;
    }
    return this.#ledger;
  }

  #halt(status: SessionStatus, why?: string): void {
    this.#recorder = undefined;
    this.#countUnreachableTime();
    this.#unreachableSinceMs = status === 'unreachable' ? performance.now() : undefined;
    this.#setStatus(status, why);
  }

  #setStatus(status: SessionStatus, lastError?: string): void {
    const previous = this.status;
    this.status = status;
    this.lastError = lastError;
    this.up = upByStatus[status];
    if (status === previous || this.#isClosed) return;
    this.host.announcer.statusChanged(this, { status, 'last-error': lastError }, previous);
  }

  #countUnreachableTime(): void {
    if (this.#unreachableSinceMs === undefined) return;
    const now = performance.now();
    const time = (now - this.#unreachableSinceMs) * millisecond;
    this.#unreachableSinceMs = now;
    this.counters.unavailableTime += time;
    if (!this.#ledger || this.#isOver) return;
    this.#ledger.total.counts.unavailableTime += time;
    this.#ledger.total.endMs = Math.max(Date.now(), this.#ledger.total.startMs);
  }

  #intervalClosed(summary: Summary, ledger: Ledger): void {
    this.host.announcer.intervalClosed(this, summary, ledger.stream);
    if (ledger !== this.#ledger || this.#isClosed) return;
    this.latest = summary;
    const crossings = crossingsOf(summary, this.#settings.thresholds, this.crossedThresholds);
    for (const crossing of crossings) this.#cross(crossing);
  }

  #cross(crossing: Crossing): void {
    const others = this.crossedThresholds.filter((metric) => metric !== crossing.metric);
    this.crossedThresholds = crossing.crossed ? [...others, crossing.metric] : others;
    this.host.announcer.thresholdCrossed(this, crossing);
  }
}

const silence = (cause: string | undefined): string =>
  cause === undefined
    ? 'probes go out and no replies come: the peer is down, or something on the path drops them'
    : `no replies come: ${cause}`;
