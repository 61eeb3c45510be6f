import { isDeepStrictEqual } from 'node:util';
import { Histogram, type PacketListener } from '../../stats/index.js';
import type { StateDirectory } from '../../store/index.js';
import { History } from '../../store/history.js';
import type {
  AgentHistorySettings,
  AgentPrometheusSettings,
  ClearHistoryInput,
  GetHistoryInput,
  GetHistoryOutput,
} from '../generated/types.js';
import { type Log, reasonOf } from '../log.js';
import { Announcer, type Notify } from './announcer.js';
import { clearHistory, getHistory } from './history-operations.js';
import { Measurement, type MeasurementHost, type MeasurementOptions } from './measurement.js';

export interface MeasurementsOptions {
  /** Without it there is no history. */
  readonly directory?: StateDirectory;
  readonly notify: Notify;
  readonly hasSubscribers?: () => boolean;
  readonly log: Log;
}

/** From a rack to a satellite link. */
const usualBucketsSeconds = [
  0.00005, 0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1,
];

/** Every session's Measurement, and the history that they write. */
export class Measurements implements MeasurementHost, Iterable<Measurement> {
  readonly announcer: Announcer;
  bucketsSeconds: readonly number[] = usualBucketsSeconds;
  /** Hears of each packet of the streams that begin from now on. */
  packetListener: PacketListener | undefined;
  readonly #open = new Set<Measurement>();
  readonly #history: History | undefined;

  /** Throws a StoreError if the history on disk cannot be used. */
  constructor({ directory, notify, hasSubscribers, log }: MeasurementsOptions) {
    this.#history =
      directory &&
      new History(directory, {
        failed: (error) => log.warn({ reason: reasonOf(error) }, 'history cannot be written'),
        recovered: (dropped) => log.info({ dropped }, 'history is written again'),
      });
    this.announcer = new Announcer(notify, this.#history, log, hasSubscribers);
  }

  /** Other buckets start each histogram anew, as counts cannot be moved between buckets. */
  configure(agent: { history: AgentHistorySettings; prometheus: AgentPrometheusSettings }): void {
    const { 'max-age': maxAge, 'max-size': maxSize } = agent.history;
    this.#history?.limit({ maxAgeMs: maxAge * 1000, maxBytes: maxSize * 2 ** 20 });

    const configured = agent.prometheus['round-trip-bucket'].map(Number).sort((a, b) => a - b);
    const buckets = configured.length > 0 ? configured : usualBucketsSeconds;
    if (isDeepStrictEqual(buckets, this.bucketsSeconds)) return;
    this.bucketsSeconds = buckets;
    for (const { counters } of this.#open) counters.roundTrip = new Histogram(buckets);
  }

  open(options: MeasurementOptions): Measurement {
    const measurement = new Measurement(this, options);
    this.#open.add(measurement);
    return measurement;
  }

  remove(measurement: Measurement): void {
    this.#open.delete(measurement);
  }

  /** A session with member links is there only as those. */
  *[Symbol.iterator](): Generator<Measurement> {
    for (const measurement of this.#open) {
      if (measurement.members.size === 0) yield measurement;
    }
  }

  getHistory(input: GetHistoryInput): GetHistoryOutput {
    return this.#history ? getHistory(this.#history, input) : {};
  }

  async clearHistory(input: ClearHistoryInput): Promise<void> {
    if (this.#history) await clearHistory(this.#history, input);
  }

  /** Writes what the history still holds. Call it before the state directory is closed. */
  close(): void {
    this.#history?.close();
  }
}
