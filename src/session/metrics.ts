// Prometheus series as data, so that a kind can offer some without knowing how they are served.
import type { ReflectorCounters } from '../engine/index.js';

export interface MetricFamily {
  readonly type: 'counter' | 'gauge';
  readonly name: string;
  readonly help: string;
  readonly labelNames: readonly string[];
}

export type MetricSample = readonly [value: number | undefined, labels?: Record<string, string>];

/** Undefined means not measured, and gives no series. */
export type MetricReading = number | boolean | undefined | Iterable<MetricSample>;

/** Several Metrics may feed one family. Their samples with equal labels are added up. */
export interface Metric {
  readonly family: MetricFamily;
  /** Called at each scrape. */
  read(): MetricReading;
}

const familyOfType =
  (type: MetricFamily['type']) =>
  (name: string, help: string, ...labelNames: string[]): MetricFamily => ({
    type,
    name,
    help,
    labelNames,
  });

export const counter = familyOfType('counter');
export const gauge = familyOfType('gauge');

export const metric = (family: MetricFamily, read: Metric['read']): Metric => ({ family, read });

// The families that several kinds feed.

export const controlConnections = gauge(
  'twamp_control_connections',
  'Open control connections.',
  'role',
);

export const controlRefusals = counter(
  'twamp_control_refusals_total',
  'Connections and requests that the server turned away.',
  'protocol',
  'reason',
);

const reflectedPackets = counter(
  'twamp_reflected_packets_total',
  'Test packets answered.',
  'reflector',
  'protocol',
);

const droppedPackets = counter(
  'twamp_dropped_packets_total',
  'Test packets that a reflector did not answer.',
  'reflector',
  'protocol',
  'reason',
);

export interface ReflectorReading {
  readonly labels: { readonly reflector: string; readonly protocol: string };
  readonly counters: Pick<ReflectorCounters, 'sent' | 'dropped'>;
}

export const reflectorMetrics = (read: () => ReflectorReading[]): Metric[] => [
  metric(reflectedPackets, () => read().map(({ labels, counters }) => [counters.sent, labels])),
  metric(droppedPackets, () =>
    read().flatMap(({ labels, counters }) =>
      counters.dropped.map(({ reason, count }): MetricSample => [count, { ...labels, reason }]),
    ),
  ),
];
