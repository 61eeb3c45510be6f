import { isDeepStrictEqual } from 'node:util';
import { type Log, reasonOf } from '../../common/log.js';
import type {
  AgentSettings,
  ClearHistoryInput,
  GetHistoryInput,
  GetHistoryOutput,
} from '../../model/generated/types.js';
import { MaintenanceWindows } from '../../model/maintenance.js';
import { RoundTripHistogram, unpackSummary } from '../../stats/index.js';
import type { PackedSummary, ProbeListener } from '../../stats/index.js';
import { History, type HistoryListener } from '../../store/history/index.js';
import type { StateDirectory } from '../../store/index.js';
import { quote, YangError } from '../../yang/index.js';
import { type HostClocks, LineClock } from './line-clock.js';
import { Measurement, type MeasurementOwner, type MeasurementOptions } from './measurement.js';
import { ResultPublisher, type Notify } from './publisher.js';
import { SessionHistory } from './session-history.js';
import { summaryState } from './summary-state.js';

export interface MeasurementSetOptions {
  /** Without a directory there is no history. */
  readonly directory?: StateDirectory;
  readonly notify: Notify;
  readonly hasSubscribers?: () => boolean;
  readonly log: Log;
  /** The system's clocks, unless given. */
  readonly clocks?: HostClocks;
}

/** The round-trip histogram's bounds, which reach from within a rack to a satellite link. */
const defaultBucketsSeconds = [
  0.00005, 0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1,
];

/** Every session's Measurement, and the history that they write. */
export class MeasurementSet implements MeasurementOwner, Iterable<Measurement> {
  readonly publisher: ResultPublisher;
  readonly clock: LineClock;
  bucketsSeconds: readonly number[] = defaultBucketsSeconds;
  /** Hears of each packet of the streams that begin after it is set. `ping` prints from it. */
  packetListener: ProbeListener | undefined;
  readonly history: History | undefined;
  maintenance = new MaintenanceWindows();
  private readonly all = new Set<Measurement>();
  private readonly sessionHistory: SessionHistory | undefined;

  /** Throws a StoreError if the history on disk cannot be used. */
  constructor({ directory, notify, hasSubscribers, log, clocks }: MeasurementSetOptions) {
    this.clock = new LineClock(clocks);
    const listener: HistoryListener = {
      failed: (error) => log.warn({ reason: reasonOf(error) }, 'history cannot be written'),
      recovered: (dropped) => log.info({ dropped }, 'history is written again'),
      crowded: (sessions) =>
        log.warn({ sessions }, 'history is too small for the roll-ups of so many sessions'),
    };
    this.history = directory && new History(directory, listener, () => this.all.size);
    this.sessionHistory = this.history && new SessionHistory(this.history);
    this.publisher = new ResultPublisher(notify, this.sessionHistory, log, hasSubscribers);
  }

  /** New bounds start each histogram anew, as counts cannot be moved between buckets. */
  configure(agent: Pick<AgentSettings, 'history' | 'maintenance' | 'prometheus'>): void {
    if (agent.maintenance !== this.maintenance.settings) {
      this.maintenance = new MaintenanceWindows(agent.maintenance);
    }
    const { 'max-age': maxAgeSeconds, 'max-size': maxSizeMiB } = agent.history;
    this.history?.limit({
      maxAgeMs: maxAgeSeconds * 1000,
      maxBytes: maxSizeMiB * 2 ** 20,
      rollUpAgeMs: agent.history['roll-up-age'] * 1000,
      hasWindowEdge: (name, afterMs, beforeMs) => this.maintenance.hasEdge(name, afterMs, beforeMs),
    });

    const configured = agent.prometheus['round-trip-bucket'].map(Number).sort((a, b) => a - b);
    const buckets = configured.length > 0 ? configured : defaultBucketsSeconds;
    if (isDeepStrictEqual(buckets, this.bucketsSeconds)) return;
    this.bucketsSeconds = buckets;
    for (const { counters } of this.all) counters.roundTrip = new RoundTripHistogram(buckets);
  }

  open(options: MeasurementOptions): Measurement {
    const measurement = new Measurement(this, options);
    this.all.add(measurement);
    return measurement;
  }

  remove(measurement: Measurement): void {
    this.all.delete(measurement);
  }

  /** A session with micro sessions is left out, and its member links stand in for it. */
  *[Symbol.iterator](): Generator<Measurement> {
    for (const measurement of this.all) {
      if (measurement.members.size === 0) yield measurement;
    }
  }

  getHistory(input: GetHistoryInput): GetHistoryOutput {
    return this.history ? getHistory(this.history, input) : {};
  }

  async clearHistory(input: ClearHistoryInput): Promise<void> {
    if (this.history) await clearHistory(this.history, input);
  }

  recordAgentEvent(kind: 'agent-start' | 'agent-stop'): void {
    this.sessionHistory?.addEvent({}, { kind });
  }

  /** Writes what the history still holds. Call it before the state directory is closed. */
  close(): void {
    this.clock.stop();
    this.history?.close();
  }
}

function getHistory(history: History, input: GetHistoryInput): GetHistoryOutput {
  const { name, member, limit } = input;
  const { intervals, next } = history.page({
    name,
    member,
    limit,
    sinceMs: timeMsOf('since', input.since),
    untilMs: timeMsOf('until', input.until),
    after: positionOf(input.cursor),
  });
  const interval = intervals.map(({ name, member, figures, state }) => ({
    name,
    member,
    ...(figures && summaryState(unpackSummary(JSON.parse(figures) as PackedSummary))),
    ...state,
  }));
  return { interval: interval.length > 0 ? interval : undefined, 'next-cursor': next?.toString() };
}

async function clearHistory(history: History, { name }: ClearHistoryInput): Promise<void> {
  try {
    await history.clear(name);
  } catch (cause) {
    const message = `the history could not be cleared: ${reasonOf(cause)}`;
    throw new YangError('operation-failed', message, { cause });
  }
}

function timeMsOf(leaf: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const ms = Date.parse(text);
  if (!Number.isNaN(ms)) return ms;
  throw new YangError('invalid-value', `${leaf} is ${quote(text)}, which is no date and time`);
}

function positionOf(cursor: string | undefined): number | undefined {
  if (cursor === undefined) return undefined;
  if (/^\d{1,15}$/.test(cursor)) return Number(cursor);
  const message = `cursor ${quote(cursor)} is not the next-cursor of an earlier page`;
  throw new YangError('invalid-value', message);
}
