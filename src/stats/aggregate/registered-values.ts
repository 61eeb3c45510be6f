import { nsPerSecond, type StreamProfile } from '../common/stream-profile.js';
import { pathOfEntry, registryEntriesOf, type RegistryEntry } from '../registry/entries.js';
import type { Singleton } from './accumulator.js';
import type { Summary } from './summary.js';

export interface RegisteredValue {
  readonly entry: RegistryEntry;
  /** In the entry's units. For a Raw entry, the value of the latest query. */
  readonly value?: number;
  /** False for a percentile that is estimated from buckets. */
  readonly isExact: boolean;
  readonly singletons?: readonly (Singleton & { readonly value?: number })[];
}

const delayFigures = {
  '95Percentile': 'p95',
  Mean: 'mean',
  Min: 'min',
  Max: 'max',
  StdDev: 'stddev',
} as const;

/** The results of the registry entries that a stream names. */
export function registeredValues(summary: Summary, stream: StreamProfile): RegisteredValue[] {
  return registryEntriesOf(stream).map((entry) => {
    if (entry.statistic === 'Raw') {
      const singletons = summary.singletons?.map((singleton) => ({
        ...singleton,
        value: entry.metric === 'RLDNS' ? Number(singleton.lost) : inSeconds(singleton.delay),
      }));
      return { entry, value: singletons?.at(-1)?.value, isExact: true, singletons };
    }
    const path = summary[pathOfEntry(entry, stream)];
    const isExact = entry.statistic !== '95Percentile' || path.percentilesAreExact !== false;
    if (entry.statistic === 'LossRatio') {
      const isKnown = entry.metric === 'RTLoss' || summary.unattributedLost === 0;
      return { entry, value: isKnown ? path.lossRatio : undefined, isExact };
    }
    if (entry.metric === 'OWPDV') return { entry, value: inSeconds(path.pdv?.p95), isExact };
    const isKnown = entry.metric === 'RTDelay' || summary.synchronized;
    const delay = isKnown ? path.delay?.[delayFigures[entry.statistic]] : undefined;
    return { entry, value: inSeconds(delay), isExact };
  });
}

const inSeconds = (timeNs: number | undefined): number | undefined =>
  timeNs === undefined ? undefined : Math.round(timeNs) / nsPerSecond;
