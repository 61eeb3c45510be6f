import { second, type Stream } from '../settings.js';
import type { Summary } from '../summary.js';
import type { Singleton } from '../tally.js';
import { entriesOf, pathOf, type RegistryEntry } from './entries.js';

export interface RegisteredValue {
  readonly entry: RegistryEntry;
  /** In the entry's units. For a Raw entry, that of the latest query. */
  readonly value?: number;
  /** False for a percentile of more packets than are kept whole. */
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
export function registeredValues(summary: Summary, stream: Stream): RegisteredValue[] {
  return entriesOf(stream).map((entry) => {
    if (entry.statistic === 'Raw') {
      const singletons = summary.singletons?.map((singleton) => ({
        ...singleton,
        value: entry.metric === 'RLDNS' ? Number(singleton.lost) : inSeconds(singleton.delay),
      }));
      return { entry, value: singletons?.at(-1)?.value, isExact: true, singletons };
    }
    const path = summary[pathOf(entry, stream)];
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

const inSeconds = (time: number | undefined): number | undefined =>
  time === undefined ? undefined : Math.round(time) / second;
