// The result of a single packet, for `ping`, traces, capacity tests and Raw registry entries.
import type { StreamTotals } from '../aggregate/stream-totals.js';
import type { Sample } from '../common/sample.js';
import {
  type Direction,
  type MeasuredPath,
  type Nanoseconds,
  nsPerMs,
  type StreamProfile,
} from '../common/stream-profile.js';
import { registryEntriesOf } from '../registry/entries.js';
import type { SentProbe } from './sent-probes.js';

export type ProbeOutcome =
  | 'received'
  | 'lost'
  | 'host-dropped'
  /** The stream ended while the probe was in flight. */
  | 'abandoned'
  | 'duplicate'
  | 'late';

/** The result of one packet. A figure that was not measured is undefined. */
export interface ProbeRecord {
  readonly sequence: number;
  readonly outcome: ProbeOutcome;
  /** Set only for a one-way packet. */
  readonly direction?: Direction;
  /** Since the stream started, on the monotonic clock. */
  readonly sentAt?: Nanoseconds;
  /** T1. */
  readonly sentSeconds?: number;
  readonly sentNanos?: number;
  readonly lostDirection?: Direction | 'unknown';
  readonly roundTrip?: Nanoseconds;
  readonly forward?: Nanoseconds;
  readonly reverse?: Nanoseconds;
  /** The time spent in the reflector, which `roundTrip` leaves out. */
  readonly dwell?: Nanoseconds;
  /** The wait in the egress queue of this host, and of the reflector. No delay includes it. */
  readonly forwardQueue?: Nanoseconds;
  readonly reverseQueue?: Nanoseconds;
  readonly synchronized?: boolean;
  readonly forwardHops?: number;
  readonly reverseHops?: number;
  readonly reordered?: boolean;
  readonly congestionMarked?: boolean;
  readonly responseCode?: number;
}

export interface ProbeListener {
  /** Called for each reply as it comes, before any follow-up: `received`, `duplicate` or `late`. */
  replied?(record: ProbeRecord): void;
  /** Called once for each probe, in sending order, when its outcome and its delays are final. */
  settled?(record: ProbeRecord): void;
}

const measured = (value: number): number | undefined => (Number.isNaN(value) ? undefined : value);

export const directionOf = (path: MeasuredPath): Direction | undefined =>
  path === 'roundTrip' ? undefined : path;

export function probeRecordOf(
  probe: SentProbe,
  outcome: ProbeOutcome,
  startedAtNs: number,
  path: MeasuredPath,
): ProbeRecord {
  return {
    sequence: probe.sequence,
    outcome,
    direction: directionOf(path),
    sentAt: Math.round(probe.sentAt - startedAtNs),
    sentSeconds: probe.t1Seconds,
    sentNanos: probe.t1Nanos,
    ...(probe.sample && measurementsOf(probe.sample, path)),
  };
}

function measurementsOf(sample: Sample, path: MeasuredPath): Partial<ProbeRecord> {
  const hasOneWay = sample.isOneWay && !sample.hasLargeOffset;
  return {
    roundTrip: measured(sample.roundTrip),
    forward: hasOneWay ? measured(sample.forward) : undefined,
    reverse: hasOneWay ? measured(sample.reverse) : undefined,
    dwell: measured(sample.dwell),
    forwardQueue: measured(sample.forwardQueue),
    reverseQueue: measured(sample.reverseQueue),
    synchronized: sample.isOneWay ? sample.synchronized : undefined,
    forwardHops: measured(path === 'forward' ? sample.hops : sample.forwardHops),
    reverseHops: path === 'forward' ? undefined : measured(sample.hops),
    reordered: sample.reordered,
    congestionMarked: sample.congestionMarked,
    responseCode: measured(sample.responseCode),
  };
}

export const wantsSingletons = (stream: StreamProfile): boolean =>
  registryEntriesOf(stream).some(({ statistic }) => statistic === 'Raw');

/** Keeps the result of one query, as the Raw entries report it (RFC 8912 section 6.4.2). */
export function addSingleton(totals: StreamTotals, record: ProbeRecord, probe: SentProbe): void {
  if (record.outcome !== 'received' && record.outcome !== 'lost') return;
  const singleton = {
    timeMs: probe.t1Seconds * 1000 + probe.t1Nanos / nsPerMs,
    lost: record.outcome === 'lost',
    delay: record.roundTrip,
    responseCode: record.responseCode,
  };
  probe.interval.addSingleton(singleton);
  totals.total.addSingleton(singleton);
}
