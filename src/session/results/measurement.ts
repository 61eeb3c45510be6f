import { isDeepStrictEqual } from 'node:util';
import { deliverHeldEvents } from '../../engine/index.js';
import type {
  MeasurementSettings,
  ResultsState,
  SessionStatus,
  ThresholdMetric,
} from '../../model/generated/types.js';
import { SessionCounters } from '../../stats/index.js';
import type {
  ProbeListener,
  ProbeSink,
  ProbeSinks,
  StreamProfile,
  Summary,
} from '../../stats/index.js';
import { IntervalWatch } from './interval-watch.js';
import type { LineClock } from './line-clock.js';
import type { ResultPublisher, SessionReference } from './publisher.js';
import type { SessionLine } from './session-line.js';
import {
  explainMissingDelays,
  explainSilence,
  jointStatus,
  upByStatus,
  type MeasurementTraits,
} from './status.js';
import { summaryState } from './summary-state.js';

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
  readonly clock: LineClock;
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
  /** With micro sessions, a Measurement for each member link. The members hold all figures. */
  members: ReadonlyMap<string, Measurement> = noMembers;
  private readonly onStatus: (() => void) | undefined;
  /** The member links are being probed, so the session's status follows from theirs. */
  private followsMembers = false;
  private ownLabels: Labels;
  private readonly intervals: IntervalWatch;
  private readonly line: SessionLine;
  private isClosed = false;
  /** The sinks that set the status. An earlier attempt's may still wait for its last replies. */
  private sinks: ProbeSinks | undefined;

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
    this.intervals = new IntervalWatch(this, owner.publisher, owner.clock);
    this.line = this.intervals.line;
    this.update(options);
  }

  /** The last closed interval. Each read unpacks it again, so keep the result. */
  get latest(): Summary | undefined {
    return this.intervals.latest;
  }

  get crossedThresholds(): readonly ThresholdMetric[] {
    return this.intervals.crossed;
  }

  /** Labels, thresholds and percentiles apply at once, other settings from the next `begin`. */
  update(change: Partial<Pick<MeasurementOptions, 'labels' | 'settings'>>): void {
    const { thresholds } = this.settings;
    const settings = (this.settings = change.settings ?? this.settings);
    this.ownLabels = change.labels ?? this.ownLabels;
    const configured = Object.fromEntries(settings.label.map(({ name, value }) => [name, value]));
    const labels = { session: this.name, ...this.ownLabels, ...configured };
    if (!isDeepStrictEqual(labels, this.labels)) this.labels = labels;
    this.line.configure();
    this.intervals.thresholdsEdited(thresholds);
    this.members.forEach((member, name) => member.update(this.optionsOfMember(name)));
  }

  /** Gives each of these member links a Measurement, and removes the series of any other link. */
  splitByLink(names: readonly string[]): ReadonlyMap<string, Measurement> {
    const former = this.members;
    const open = (name: string): Measurement => this.owner.open(this.optionsOfMember(name));
    this.members = new Map(names.map((name) => [name, former.get(name) ?? open(name)]));
    this.endOwnRun();
    this.intervals.forget();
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
    if (this.status !== 'no-replies') this.awaitFirstOutcome();
    const sinks = this.line.record(stream, {
      ...this.owner.packetListener,
      livenessChanged: (silent, cause) => {
        if (this.sinks !== sinks) return;
        if (silent) this.setStatus('no-replies', explainSilence(silent, cause, this.traits));
        else this.setStatus('running');
      },
    });
    return (this.sinks = sinks);
  }

  /** Closes the run's last interval. What follows starts a new total. */
  endRun(): void {
    this.endOwnRun();
    this.members.forEach((member) => member.endRun());
  }

  /** The session begins to set up a stream. If that fails, the time from here is unavailable. */
  attemptBegins(): void {
    this.line.attemptBegins();
    this.members.forEach((member) => member.attemptBegins());
  }

  /** The session waits for something other than the next repeat. The time is unmeasured. */
  pending(why?: string): void {
    this.line.wait(why);
    this.endProbing('pending', why);
    this.members.forEach((member) => member.pending(why));
  }

  /** The session waits for its next repeat. twamp_session_up keeps its value meanwhile. */
  awaitingRepeat(restSeconds = 0): void {
    this.line.rest(restSeconds);
    this.awaitFirstOutcome();
    this.members.forEach((member) => member.awaitingRepeat(restSeconds));
  }

  /**
   * There is no address or no control connection. The time up to now is unavailable, from the start
   * of the attempt. The time after is so only if more failure follows.
   */
  /** `atFault` is `host` also where nothing shows the peer or the path to be at fault. */
  unreachable(why: string, atFault: 'peer' | 'host' = 'peer'): void {
    if (atFault === 'peer') this.ownLine?.failed(why);
    else this.ownLine?.untested(why);
    this.endProbing('unreachable', why);
    this.members.forEach((member) => member.unreachable(why, atFault));
  }

  /** Makes the next failure reach back this far, and not to the start of its attempt. */
  wasUnreachableFor(durationNs: number): void {
    this.ownLine?.backdate(durationNs);
  }

  /** The peer is gone and no attempt is made. The time is unavailable until the status changes. */
  vanished(why: string): void {
    this.line.failedLastingly(why);
    this.endProbing('unreachable', why);
  }

  /**
   * An attempt threw. If the peer refused the session, the time counts as in `unreachable`. If this
   * host is at fault, as when its port is taken, the time is unmeasured.
   */
  failed(why: string, atFault: 'peer' | 'host' = 'peer'): void {
    if (atFault === 'peer') this.ownLine?.failed(why);
    else this.ownLine?.untested(why);
    this.endProbing('failed', why);
    this.members.forEach((member) => member.failed(why, atFault));
  }

  /** The last repeat has ended. */
  finished(): void {
    this.line.complete();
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
    this.endOwnRun();
    this.closeMembers();
    this.owner.remove(this);
  }

  /** The present run's figures, or undefined until a probe was due or an attempt has failed. */
  total(): Summary | undefined {
    this.refresh();
    return this.line.run?.timeline.total();
  }

  /** The `results` container. */
  results(): ResultsState {
    const stream = this.line.run?.stream ?? {};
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
    this.line.tick();
  }

  /** A session with micro sessions has no time line: each of its members has one. */
  private get ownLine(): SessionLine | undefined {
    return this.members.size === 0 && !this.isClosed ? this.line : undefined;
  }

  private endOwnRun(): void {
    this.line.stop();
    this.intervals.clearThresholds();
  }

  private awaitFirstOutcome(): void {
    const { up } = this;
    this.endProbing('pending', up === 0 ? this.lastError : undefined);
    this.up = up;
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
}
