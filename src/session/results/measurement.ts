import { isDeepStrictEqual } from 'node:util';
import { deliverHeldEvents } from '../../engine/index.js';
import type {
  MeasurementSettings,
  ResultsState,
  SessionStatus,
  ThresholdMetric,
} from '../../model/generated/types.js';
import {
  RunResults,
  SessionCounters,
  registryEntriesOf,
  CompactSummary,
  nsPerMs,
  nsPerSecond,
} from '../../stats/index.js';
import type {
  ProbeListener,
  ProbeSink,
  AnalysisSettings,
  ProbeSinks,
  StreamProfile,
  Summary,
} from '../../stats/index.js';
import type { ResultPublisher, SessionReference } from './publisher.js';
import {
  explainMissingDelays,
  explainSilence,
  jointStatus,
  upByStatus,
  type MeasurementTraits,
} from './status.js';
import { summaryState } from './summary-state.js';
import { type Crossing, crossingsOf } from './thresholds.js';

export type Labels = Readonly<Record<string, string>>;

export interface MeasurementOptions extends SessionReference {
  /** `protocol`, `peer`, `family` and the like. The session's name and own labels are added. */
  readonly labels: Labels;
  readonly settings: MeasurementSettings;
  readonly traits?: MeasurementTraits | undefined;
  /** Called whenever the status or its reason is set. */
  readonly onStatus?: () => void;
}

/** What a Measurement needs of the MeasurementSet that it is part of. */
export interface MeasurementOwner {
  readonly publisher: ResultPublisher;
  readonly bucketsSeconds: readonly number[];
  readonly packetListener: ProbeListener | undefined;
  open(options: MeasurementOptions): Measurement;
  remove(measurement: Measurement): void;
}

const noTraits: MeasurementTraits = {};
const noMembers: ReadonlyMap<string, never> = new Map<string, never>();

/** One session's status and results. The session's loop and plan report to it what happens. */
export class Measurement implements SessionReference {
  readonly name: string;
  readonly member: string | undefined;
  readonly traits: MeasurementTraits;
  /** The counters behind Prometheus's series, which go on across runs. */
  readonly counters: SessionCounters;
  /** All Prometheus labels. The object is replaced when any label changes. */
  labels: Labels = {};
  status: SessionStatus = 'pending';
  lastError: string | undefined;
  settings: MeasurementSettings;
  /** The value of twamp_session_up. */
  up: 0 | 1 | undefined;
  crossedThresholds: readonly ThresholdMetric[] = [];
  /** With micro sessions, a Measurement for each member link. The members hold all figures. */
  members: ReadonlyMap<string, Measurement> = noMembers;
  private readonly onStatus: (() => void) | undefined;
  /** The member links are being probed, so the session's status follows from theirs. */
  private followsMembers = false;
  private ownLabels: Labels;
  private runResults: RunResults | undefined;
  private readonly lastInterval = new CompactSummary();
  /** The run is over: its results stay until the next begins. */
  private isOver = false;
  private isClosed = false;
  /** The sinks that set the status. An earlier attempt's may still wait for its last replies. */
  private sinks: ProbeSinks | undefined;
  private unreachableSinceMs: number | undefined;

  constructor(
    private readonly owner: MeasurementOwner,
    options: MeasurementOptions,
  ) {
    this.name = options.name;
    this.member = options.member;
    this.traits = options.traits ?? noTraits;
    this.counters = new SessionCounters(owner.bucketsSeconds);
    this.ownLabels = options.labels;
    this.settings = options.settings;
    this.onStatus = options.onStatus;
    this.update(options);
  }

  /** The last closed interval. Each read unpacks it again, so keep the result. */
  get latest(): Summary | undefined {
    return this.lastInterval.summary;
  }

  /** Labels, thresholds and percentiles apply at once, other settings from the next `begin`. */
  update(change: Partial<Pick<MeasurementOptions, 'labels' | 'settings'>>): void {
    const settings = (this.settings = change.settings ?? this.settings);
    this.ownLabels = change.labels ?? this.ownLabels;
    const configured = Object.fromEntries(settings.label.map(({ name, value }) => [name, value]));
    const labels = { session: this.name, ...this.ownLabels, ...configured };
    if (!isDeepStrictEqual(labels, this.labels)) this.labels = labels;
    this.runResults?.configure(recorderSettings(settings, this.runResults.stream));
    for (const metric of this.crossedThresholds) {
      if (!settings.thresholds[metric]) this.applyCrossing({ metric, crossed: false });
    }
    this.members.forEach((member, name) => member.update(this.optionsOfMember(name)));
  }

  /** Gives each of these member links a Measurement, and removes the series of any other link. */
  splitByLink(names: readonly string[]): ReadonlyMap<string, Measurement> {
    const former = this.members;
    const open = (name: string): Measurement => this.owner.open(this.optionsOfMember(name));
    this.members = new Map(names.map((name) => [name, former.get(name) ?? open(name)]));
    this.lastInterval.summary = this.runResults = this.unreachableSinceMs = undefined;
    for (const metric of this.crossedThresholds) this.applyCrossing({ metric, crossed: false });
    this.followsMembers = true;
    for (const [name, member] of former) {
      if (this.members.has(name)) continue;
      member.close();
      this.followMembers();
    }
    return this.members;
  }

  closeMembers(): void {
    this.members.forEach((member) => member.close());
    this.members = noMembers;
  }

  /**
   * Probes are about to flow into the returned sink; the first reply or timeout sets the status.
   * The total carries on over repeats and reconnections, unless `endRun` came or the stream
   * differs.
   */
  begin(stream: StreamProfile = {}): ProbeSink {
    return this.beginEach(stream)[0];
  }

  /** As `begin`, with a sink for each direction of a one-way session that measures both. */
  beginEach(stream: StreamProfile): ProbeSinks {
    if (this.status !== 'no-replies') this.awaitingRepeat();
    const runResults = this.runResultsFor(stream);
    const sinks = runResults.record({
      ...this.owner.packetListener,
      intervalClosed: (summary) => this.intervalClosed(summary, runResults),
      livenessChanged: (silent, cause) => {
        if (this.sinks !== sinks) return;
        if (silent) this.setStatus('no-replies', explainSilence(silent, cause, this.traits));
        else this.setStatus('running');
      },
    });
    return (this.sinks = sinks);
  }

  /** Makes the next `begin` start a new total. */
  endRun(): void {
    this.countUnreachableTime();
    this.unreachableSinceMs = undefined;
    this.isOver = true;
    this.members.forEach((member) => member.endRun());
  }

  /** The session waits for something other than the next repeat. */
  pending(why?: string): void {
    this.endProbing('pending', why);
    this.members.forEach((member) => member.pending(why));
  }

  /** The session waits for its next repeat. twamp_session_up keeps its value meanwhile. */
  awaitingRepeat(): void {
    const { up } = this;
    this.endProbing('pending', up === 0 ? this.lastError : undefined);
    this.up = up;
    this.members.forEach((member) => member.awaitingRepeat());
  }

  /** There is no address or no control connection. The time counts as unavailable. */
  unreachable(why: string): void {
    this.endProbing('unreachable', why);
    this.members.forEach((member) => member.unreachable(why));
  }

  /** Counts unavailable time. A plan calls this for an outage that it learns of afterwards. */
  wasUnreachableFor(durationNs: number): void {
    this.counters.unavailableTime += durationNs;
    if (!this.isOver) this.runResults?.addUnreachableTime(durationNs, Date.now());
  }

  /** An attempt threw, as when its port is taken or the server refuses the session. */
  failed(why: string): void {
    this.endProbing('failed', why);
    this.members.forEach((member) => member.failed(why));
  }

  /** The last repeat has ended. */
  finished(): void {
    this.endProbing('finished', this.up === 0 ? this.lastError : undefined);
    this.members.forEach((member) => member.finished());
    this.endRun();
  }

  /** The session was disabled or halted. Its results stay. */
  stopped(why?: string): void {
    this.endProbing('stopped', why);
    this.members.forEach((member) => member.stopped(why));
    this.endRun();
  }

  /** The session is gone, and its series with it. Its last interval still reaches the history. */
  close(): void {
    this.isClosed = true;
    this.closeMembers();
    this.owner.remove(this);
  }

  /** The present run's figures, or undefined until it has sent or skipped a probe. */
  total(): Summary | undefined {
    this.refresh();
    return this.runResults?.total();
  }

  /** The `results` container. */
  results(): ResultsState {
    const stream = this.runResults?.stream ?? {};
    const total = this.total();
    const { latest } = this;
    return {
      status: this.status,
      'last-error': this.lastError ?? explainMissingDelays(this.status, latest, total),
      'crossed-threshold': this.crossedThresholds.length > 0 ? this.crossedThresholds : undefined,
      total: total && summaryState(total, stream),
      latest: latest && summaryState(latest, stream),
    };
  }

  /** The `member` list. */
  memberResults(): { name: string; results: ResultsState }[] {
    return [...this.members].map(([name, member]) => ({ name, results: member.results() }));
  }

  /** Brings the figures up to date. Call it before reading them. */
  refresh(): void {
    for (const sink of this.sinks ?? []) deliverHeldEvents(sink);
    this.countUnreachableTime();
  }

  private runResultsFor(stream: StreamProfile): RunResults {
    if (!this.runResults || this.isOver || !isDeepStrictEqual(stream, this.runResults.stream)) {
      this.runResults = new RunResults(
        stream,
        recorderSettings(this.settings, stream),
        this.counters,
      );
      this.lastInterval.summary = undefined;
      this.isOver = false;
    }
    return this.runResults;
  }

  private optionsOfMember(member: string): MeasurementOptions {
    const labels = { ...this.ownLabels, member };
    const onStatus = (): void => this.followMembers();
    const { name, settings, traits } = this;
    return { name, member, labels, settings, traits, onStatus };
  }

  private followMembers(): void {
    if (!this.followsMembers) return;
    const { status, lastError } = jointStatus([...this.members.values()]);
    this.setStatus(status, lastError);
  }

  /** Sets a status that stays until the next `begin`, whatever replies still come. */
  private endProbing(status: SessionStatus, why?: string): void {
    this.followsMembers = false;
    this.sinks = undefined;
    this.countUnreachableTime();
    this.unreachableSinceMs = status === 'unreachable' ? performance.now() : undefined;
    this.setStatus(status, why);
  }

  private setStatus(status: SessionStatus, lastError?: string): void {
    const previous = this.status;
    this.status = status;
    this.lastError = lastError;
    this.up = upByStatus[status];
    this.onStatus?.();
    if (status === previous || this.isClosed) return;
    this.owner.publisher.statusChanged(this, { status, 'last-error': lastError }, previous);
  }

  private countUnreachableTime(): void {
    if (this.unreachableSinceMs === undefined) return;
    const nowMs = performance.now();
    const durationNs = (nowMs - this.unreachableSinceMs) * nsPerMs;
    this.unreachableSinceMs = nowMs;
    this.wasUnreachableFor(durationNs);
  }

  private intervalClosed(summary: Summary, runResults: RunResults): void {
    this.owner.publisher.intervalClosed(this, summary, runResults.stream);
    if (runResults !== this.runResults || this.isClosed) return;
    this.lastInterval.summary = summary;
    const crossings = crossingsOf(summary, this.settings.thresholds, this.crossedThresholds);
    for (const crossing of crossings) this.applyCrossing(crossing);
  }

  private applyCrossing(crossing: Crossing): void {
    const others = this.crossedThresholds.filter((metric) => metric !== crossing.metric);
    this.crossedThresholds = crossing.crossed ? [...others, crossing.metric] : others;
    this.owner.publisher.thresholdCrossed(this, crossing);
  }
}

const toNs = (seconds: string | number): number => Math.round(Number(seconds) * nsPerSecond);

/** The model's settings in the Recorder's terms. A registry entry brings its own loss timeout. */
function recorderSettings(settings: MeasurementSettings, stream: StreamProfile): AnalysisSettings {
  const detection = settings['loss-detection'];
  const [entry] = registryEntriesOf(stream);
  return {
    intervalNs: toNs(settings['measurement-interval']),
    lossTimeoutNs: toNs(entry?.stream.lossTimeoutSeconds ?? settings['loss-timeout']),
    assumeSynchronized: settings['assume-synchronized'],
    percentiles: settings.percentile.map(Number).sort((a, b) => a - b),
    timer: detection.timer,
    minTimeoutNs: toNs(detection['min-timeout']),
    missedProbes: detection['missed-probes'],
  };
}
