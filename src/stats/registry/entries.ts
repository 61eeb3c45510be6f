import type { MeasuredPath, StreamProfile } from '../common/stream-profile.js';

/** The fixed parameters that the entries of one section of RFC 8912 share. */
export interface RegisteredStream {
  readonly section: number;
  readonly probe: 'udp' | 'dns' | 'icmp';
  readonly schedule: 'periodic' | 'poisson' | 'send-on-receive';
  /** incT or Reciprocal_lambda, and Trunc, unless they are left to run time. */
  readonly intervalSeconds?: number;
  readonly maxIntervalSeconds?: number;
  /** dT: the stream starts at a random time within this window. */
  readonly startWindowSeconds?: number;
  readonly payloadOctets?: number;
  /** Tmax. */
  readonly lossTimeoutSeconds: number;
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
  intervalSeconds: 0.02,
  startWindowSeconds: 1,
  lossTimeoutSeconds: 3,
} as const;

const oneWay: [Metric, Statistic][] = [
  ['OWDelay', '95Percentile'],
  ['OWDelay', 'Mean'],
  ['OWDelay', 'Min'],
  ['OWDelay', 'Max'],
  ['OWDelay', 'StdDev'],
  ['OWLoss', 'LossRatio'],
];

/** The entries, in the order of their identifiers (pm-index), which begin at 1. */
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
    stream: { section: 6, probe: 'dns', schedule: 'poisson', lossTimeoutSeconds: 5 },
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
      intervalSeconds: 1,
      maxIntervalSeconds: 30,
      payloadOctets: 250,
      lossTimeoutSeconds: 3,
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
      lossTimeoutSeconds: 3,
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

export const registryEntriesOf = ({ pmIndexes }: StreamProfile): RegistryEntry[] =>
  pmIndexes?.length ? registry.filter(({ pmIndex }) => pmIndexes.includes(pmIndex)) : [];

export const isOneWayEntry = ({ metric }: RegistryEntry): boolean => metric.startsWith('OW');

export function pathOfEntry(entry: RegistryEntry, stream: StreamProfile): MeasuredPath {
  if (!isOneWayEntry(entry)) return 'roundTrip';
  return stream.path === 'reverse' ? 'reverse' : 'forward';
}

/** Half a mebibyte of delays, or 21 minutes at 50 packets a second. */
const registryExactLimit = 65_536;

/** The `Distribution`'s exact limit for a path of which an entry reports a percentile. */
export function exactLimitOf(stream: StreamProfile, path: MeasuredPath): number | undefined {
  const isAsked = registryEntriesOf(stream).some(
    (entry) => entry.statistic === '95Percentile' && pathOfEntry(entry, stream) === path,
  );
  return isAsked ? registryExactLimit : undefined;
}
