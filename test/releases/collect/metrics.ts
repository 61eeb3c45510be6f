// Series with their types and labels, from one scrape.
import { parseMetrics } from '../../support/agent.js';
import type { Offer } from '../compare.js';

/** Labels whose values the agent chooses from a fixed set, and which queries therefore spell out. */
const enumerated = [
  'direction',
  'driver',
  'family',
  'protocol',
  'reason',
  'result',
  'role',
  'status',
];

const distinct = (values: string[]) => [...new Set(values)];

export function collectMetrics(exposition: string): Offer {
  const samples = parseMetrics(exposition);
  const offer: Offer = {};
  for (const [, family, type] of exposition.matchAll(/^# TYPE (\S+) (\S+)$/gm)) {
    const suffixes = type === 'histogram' ? ['_bucket', '_count', '_sum'] : [''];
    const own = samples.filter(({ name }) => suffixes.some((suffix) => name === family + suffix));
    const valuesOf = (label: string) => distinct(own.flatMap(({ labels }) => labels[label] || []));
    const labels = distinct(own.flatMap((sample) => Object.keys(sample.labels))).sort();
    // The clock's error has a sample only on a host whose clock is synchronised.
    const sampled = (own.length > 0 && family !== 'twamp_clock_error_seconds') || undefined;
    offer[family] = { type, sampled, labels };
    if (type === 'histogram') {
      offer[family].series = distinct(own.map(({ name }) => name)).sort();
      offer[family].buckets = valuesOf('le');
    }
    for (const label of labels.filter((each) => enumerated.includes(each))) {
      offer[`${family}/${label}`] = { values: valuesOf(label).sort() };
    }
  }
  return offer;
}
