import type { Path, Stream } from '../settings.js';

/** The fixed parameters that the entries of one section of RFC 8912 share. Times are in seconds. */
export interface RegisteredStream {
  readonly section: number;
  readonly probe: 'udp' | 'dns' | 'icmp';
  readonly schedule: 'periodic' | 'poisson' | 'send-on-receive';
  /** incT or Reciprocal_lambda, and Trunc, unless they are left to run time. */
  readonly interval?: number;
  readonly maxInterval?: number;
  /** dT: the stream starts at a random time within this. */
  readonly startWindow?: number;
  readonly payloadOctets?: number;
  /** Tmax. */
  readonly lossTimeout: number;
}

type Metric = 'RTDelay' | 'RTLoss' | 'OWPDV' | 'RTDNS' | 'RLDNS' | 'OWDelay' | 'OWLoss';
type Statistic = '95Percentile' | 'Mean' | 'Min' | 'Max' | 'StdDev' | 'LossRatio' | 'Raw';

export interface RegistryEntry {
  readonly pmIndex: number;
  readonly name: string;
  readonly metric: Metric;
  readonly statistic: Statistic;
  readonly units: 'Seconds' | 'Percent' | 'Logical';
  /** RFC 7799 section 3.4: each of these entries generates its own packets. */
  readonly methodClass: 'Active';
  readonly stream: RegisteredStream;
}

const periodic = {
  probe: 'udp',
  schedule: 'periodic',
  interval: 0.02,
  startWindow: 1,
  lossTimeout: 3,
} as const;

const oneWay: [Metric, Statistic][] = [
  ['OWDelay', '95Percentile'],
  ['OWDelay', 'Mean'],
  ['OWDelay', 'Min'],
  ['OWDelay', 'Max'],
  ['OWDelay', 'StdDev'],
  ['OWLoss', 'LossRatio'],
];

/** In the order of their identifiers, from 1. */
const sections: { subType: string; stream: RegisteredStream; outputs: [Metric, Statistic][] }[] = [
  {
    subType: 'IP-UDP-Periodic',
    stream: { ...periodic, section: 4, payloadOctets: 100 },
    outputs: [
      ['RTDelay', '95Percentile'],
      ['RTLoss', 'LossRatio'],
    ],
  },
  {
    subType: 'IP-UDP-Periodic',
    stream: { ...periodic, section: 5, payloadOctets: 200 },
    outputs: [['OWPDV', '95Percentile']],
  },
  {
    subType: 'IP-UDP-Poisson',
    stream: { section: 6, probe: 'dns', schedule: 'poisson', lossTimeout: 5 },
    outputs: [
      ['RTDNS', 'Raw'],
      ['RLDNS', 'Raw'],
    ],
  },
  {
    subType: 'IP-UDP-Poisson-Payload250B',
    stream: {
      section: 7,
      probe: 'udp',
      schedule: 'poisson',
      interval: 1,
      maxInterval: 30,
      payloadOctets: 250,
      lossTimeout: 3,
    },
    outputs: oneWay,
  },
  {
    subType: 'IP-UDP-Periodic20m-Payload142B',
    stream: { ...periodic, section: 8, payloadOctets: 142 },
    outputs: oneWay,
  },
  {
    subType: 'IP-ICMP-SendOnRcv',
    stream: {
      section: 9,
      probe: 'icmp',
      schedule: 'send-on-receive',
      payloadOctets: 32,
      lossTimeout: 3,
    },
    outputs: [
      ['RTDelay', 'Mean'],
      ['RTDelay', 'Min'],
      ['RTDelay', 'Max'],
      ['RTLoss', 'LossRatio'],
    ],
  },
];

export const registry: readonly RegistryEntry[] = sections
  .flatMap(({ outputs, ...section }) => outputs.map((output) => ({ ...section, output })))
  .map(({ subType, stream, output: [metric, statistic] }, index) => {
    const units =
      metric === 'RLDNS' ? 'Logical' : statistic === 'LossRatio' ? 'Percent' : 'Seconds';
    const name = `${metric}_Active_${subType}_RFC8912sec${stream.section}_${units}_${statistic}`;
    return { pmIndex: index + 1, name, metric, statistic, units, methodClass: 'Active', stream };
  });

export const entriesOf = ({ pmIndexes }: Stream): RegistryEntry[] =>
  pmIndexes?.length ? registry.filter(({ pmIndex }) => pmIndexes.includes(pmIndex)) : [];

export const isOneWay = ({ metric }: RegistryEntry): boolean => metric.startsWith('OW');

export function pathOf(entry: RegistryEntry, stream: Stream): Path {
  if (!isOneWay(entry)) return 'roundTrip';
  return stream.path === 'reverse' ? 'reverse' : 'forward';
}

/** Half a mebibyte of delays, or 21 minutes at 50 packets a second. */
const registryExactLimit = 65_536;

/** How many delays to keep whole on a path whose percentile an entry asks for. */
export function exactLimitOf(stream: Stream, path: Path): number | undefined {
  const isAsked = entriesOf(stream).some(
    (entry) => entry.statistic === '95Percentile' && pathOf(entry, stream) === path,
  );
  return isAsked ? registryExactLimit : undefined;
}
