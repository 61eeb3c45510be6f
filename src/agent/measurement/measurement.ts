import { isDeepStrictEqual } from 'node:util';
import {
  Books,
  Counters,
  KeptSummary,
  millisecond,
  type PacketListener,
  type Path,
  type ProbeSink,
  type Sinks,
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
import { jointStatus } from './joint-status.js';
import { recorderSettings } from './settings.js';
import { summaryState } from './summary-state.js';
import { type Crossing, crossingsOf } from './thresholds.js';

export type Labels = Readonly<Record<string, string>>;

export interface MeasurementOptions extends Subject {
  /** `protocol`, `peer`, `family` and the like. The session's name and own labels are added. */
  readonly labels: Labels;
  readonly settings: MeasurementSettings;
  /** Hears whenever the status or its reason is set. */
  readonly onStatus?: () => void;
}

/** What a Measurement needs of the set that it is in. */
export interface MeasurementHost {
  readonly announcer: Announcer;
  readonly bucketsSeconds: readonly number[];
  readonly packetListener: PacketListener | undefined;
  open(options: MeasurementOptions): Measurement;
  remove(measurement: Measurement): void;
}

const upByStatus: Partial<Record<SessionStatus, 0 | 1>> = {
  running: 1,
  'no-replies': 0,
  unreachable: 0,
  failed: 0,
};

const noMembers: ReadonlyMap<string, never> = new Map<string, never>();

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
  crossedThresholds: readonly ThresholdMetric[] = [];
  /** On an aggregated link these have all the figures, and share what befalls the session. */
  members: ReadonlyMap<string, Measurement> = noMembers;
  readonly #onStatus: (() => void) | undefined;
  /** Its members are being probed, so its status is theirs. */
  #followsMembers = false;
  #ownLabels: Labels;
  #settings: MeasurementSettings;
  #books: Books | undefined;
  readonly #latest = new KeptSummary();
  /** The run is over: its results stay until the next begins. */
  #isOver = false;
  #isClosed = false;
  /** The sinks that speak for the status. Earlier ones may still be settling their probes. */
  #sinks: Sinks | undefined;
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
    this.#onStatus = options.onStatus;
    this.update(options);
  }

  /** The last closed interval. Each read makes it anew. */
  get latest(): Summary | undefined {
    return this.#latest.summary;
  }

  /** Labels, thresholds and percentiles apply at once, other settings from the next `begin`. */
  update(change: Partial<Pick<MeasurementOptions, 'labels' | 'settings'>>): void {
    const settings = (this.#settings = change.settings ?? this.#settings);
    this.#ownLabels = change.labels ?? this.#ownLabels;
    const configured = Object.fromEntries(settings.label.map(({ name, value }) => [name, value]));
    const labels = { session: this.name, ...this.#ownLabels, ...configured };
    if (!isDeepStrictEqual(labels, this.labels)) this.labels = labels;
    this.#books?.configure(recorderSettings(settings, this.#books.stream));
    for (const metric of this.crossedThresholds) {
      if (!settings.thresholds[metric]) this.#cross({ metric, crossed: false });
    }
    this.members.forEach((member, name) => member.update(this.#optionsOfMember(name)));
  }

  /** Probes are about to flow on these member links. The series of any other go. */
  split(names: readonly string[]): ReadonlyMap<string, Measurement> {
    const former = this.members;
    const open = (name: string): Measurement => this.host.open(this.#optionsOfMember(name));
    this.members = new Map(names.map((name) => [name, former.get(name) ?? open(name)]));
    this.#latest.summary = this.#books = this.#unreachableSinceMs = undefined;
    for (const metric of this.crossedThresholds) this.#cross({ metric, crossed: false });
    this.#followsMembers = true;
    for (const [name, member] of former) {
      if (this.members.has(name)) continue;
      member.close();
      this.#followMembers();
    }
    return this.members;
  }

  closeMembers(): void {
    this.members.forEach((member) => member.close());
    this.members = noMembers;
  }

  /**
   * Probes are about to flow into the returned sink; their first verdict sets the status. The total
   * carries on over repeats and reconnections, unless the run was over or the stream is another.
   */
  begin(stream: Stream = {}): ProbeSink {
    return this.beginEach(stream)[0];
  }

  /** The same, with a sink for each way of a stream that goes both ways. */
  beginEach(stream: Stream): Sinks {
    if (this.status !== 'no-replies') this.resting();
    const books = this.#booksFor(stream);
    const sinks = books.record({
      ...this.host.packetListener,
      intervalClosed: (summary) => this.#intervalClosed(summary, books),
      livenessChanged: (silent, cause) => {
        if (this.#sinks !== sinks) return;
        if (silent) this.#setStatus('no-replies', silence(silent, cause, this.labels.protocol));
        else this.#setStatus('running');
      },
    });
    return (this.#sinks = sinks);
  }

  /** Makes the next `begin` start a new total. */
  endRun(): void {
    this.#countUnreachableTime();
    this.#unreachableSinceMs = undefined;
    this.#isOver = true;
    this.members.forEach((member) => member.endRun());
  }

  /** Waiting for something other than the next repeat. */
  pending(why?: string): void {
    this.#halt('pending', why);
    this.members.forEach((member) => member.pending(why));
  }

  /** Between two repeats, when twamp_session_up keeps its value. */
  resting(): void {
    const { up } = this;
    this.#halt('pending', up === 0 ? this.lastError : undefined);
    this.up = up;
    this.members.forEach((member) => member.resting());
  }

  unreachable(why: string): void {
    this.#halt('unreachable', why);
    this.members.forEach((member) => member.unreachable(why));
  }

  /** Nanoseconds. A runner calls it for an outage that it learns of only afterwards. */
  wasUnreachableFor(time: number): void {
    this.counters.unavailableTime += time;
    if (!this.#isOver) this.#books?.addUnreachableTime(time, Date.now());
  }

  failed(why: string): void {
    this.#halt('failed', why);
    this.members.forEach((member) => member.failed(why));
  }

  finished(): void {
    this.#halt('finished', this.up === 0 ? this.lastError : undefined);
    this.members.forEach((member) => member.finished());
    this.endRun();
  }

  stopped(why?: string): void {
    this.#halt('stopped', why);
    this.members.forEach((member) => member.stopped(why));
    this.endRun();
  }

  /** The session is gone, and its series with it. Its last interval still reaches the history. */
  close(): void {
    this.#isClosed = true;
    this.closeMembers();
    this.host.remove(this);
  }

  /** The present run's figures, or undefined until it has sent or skipped a probe. */
  total(): Summary | undefined {
    this.refresh();
    return this.#books?.total();
  }

  /** The `results` container. */
  results(): ResultsState {
    const stream = this.#books?.stream ?? {};
    const total = this.total();
    const { latest } = this;
    return {
      status: this.status,
      'last-error': this.lastError,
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
    for (const sink of this.#sinks ?? []) sink.catchUp?.();
    this.#countUnreachableTime();
  }

  #booksFor(stream: Stream): Books {
    if (!this.#books || this.#isOver || !isDeepStrictEqual(stream, this.#books.stream)) {
      this.#books = new Books(stream, recorderSettings(this.#settings, stream), this.counters);
      this.#latest.summary = undefined;
      this.#isOver = false;
    }
    return this.#books;
  }

  #optionsOfMember(member: string): MeasurementOptions {
    const labels = { ...this.#ownLabels, member };
    const onStatus = (): void => this.#followMembers();
    return { name: this.name, member, labels, settings: this.#settings, onStatus };
  }

  #followMembers(): void {
    if (!this.#followsMembers) return;
    const { status, lastError } = jointStatus([...this.members.values()]);
    this.#setStatus(status, lastError);
  }

  #halt(status: SessionStatus, why?: string): void {
    this.#followsMembers = false;
    this.#sinks = undefined;
    this.#countUnreachableTime();
    this.#unreachableSinceMs = status === 'unreachable' ? performance.now() : undefined;
    this.#setStatus(status, why);
  }

  #setStatus(status: SessionStatus, lastError?: string): void {
    const previous = this.status;
    this.status = status;
    this.lastError = lastError;
    this.up = upByStatus[status];
    this.#onStatus?.();
    if (status === previous || this.#isClosed) return;
    this.host.announcer.statusChanged(this, { status, 'last-error': lastError }, previous);
  }

  #countUnreachableTime(): void {
    if (this.#unreachableSinceMs === undefined) return;
    const now = performance.now();
    const time = (now - this.#unreachableSinceMs) * millisecond;
    this.#unreachableSinceMs = now;
    this.wasUnreachableFor(time);
  }

  #intervalClosed(summary: Summary, books: Books): void {
    this.host.announcer.intervalClosed(this, summary, books.stream);
    if (books !== this.#books || this.#isClosed) return;
    this.#latest.summary = summary;
    const crossings = crossingsOf(summary, this.#settings.thresholds, this.crossedThresholds);
    for (const crossing of crossings) this.#cross(crossing);
  }

  #cross(crossing: Crossing): void {
    const others = this.crossedThresholds.filter((metric) => metric !== crossing.metric);
    this.crossedThresholds = crossing.crossed ? [...others, crossing.metric] : others;
    this.host.announcer.thresholdCrossed(this, crossing);
  }
}

function silence(path: Path, cause: string | undefined, protocol?: string): string {
  if (path !== 'roundTrip') {
    const way = path === 'forward' ? 'to' : 'from';
    return `no packets ${way} the server arrive: ${cause ?? 'something on the path drops them'}`;
  }
  if (cause !== undefined) return `no replies come: ${cause}`;
  return protocol === 'twamp'
    ? 'the control connection is open and no replies come: a firewall, a NAT or an outage drops the test packets'
    : 'probes go out and no replies come: the peer is down, or something on the path drops them';
}
