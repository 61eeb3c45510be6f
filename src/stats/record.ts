import type { Probe } from './probe.js';
import type { Sample } from './sample.js';
import type { Direction, Path } from './settings.js';

export type Outcome =
  | 'received'
  | 'lost'
  | 'host-dropped'
  /** The stream ended while it was in flight. */
  | 'abandoned'
  | 'duplicate'
  | 'late';

/** What became of one packet. Times are nanoseconds; what was not measured is undefined. */
export interface PacketRecord {
  readonly sequence: number;
  readonly outcome: Outcome;
  /** Of a one-way packet. */
  readonly direction?: Direction;
  /** Since the stream started, on the monotonic clock. */
  readonly sentAt?: number;
  /** T1. */
  readonly sentSeconds?: number;
  readonly sentNanos?: number;
  readonly lostDirection?: Direction | 'unknown';
  readonly roundTrip?: number;
  readonly forward?: number;
  readonly reverse?: number;
  /** The time spent in the reflector, which `roundTrip` leaves out. */
  readonly dwell?: number;
  readonly synchronized?: boolean;
  readonly forwardHops?: number;
  readonly reverseHops?: number;
  readonly reordered?: boolean;
  readonly congestionMarked?: boolean;
  readonly responseCode?: number;
}

export interface PacketListener {
  /** Each reply as it comes, before any follow-up: `received`, `duplicate` or `late`. */
  replied?(record: PacketRecord): void;
  /** Each probe once, in sending order, when its fate and its delays are final. */
  settled?(record: PacketRecord): void;
}

const measured = (value: number): number | undefined => (Number.isNaN(value) ? undefined : value);

export const directionOf = (path: Path): Direction | undefined =>
  path === 'roundTrip' ? undefined : path;

export function recordOf(
  probe: Probe,
  outcome: Outcome,
  startedAt: number,
  path: Path,
): PacketRecord {
  return {
    sequence: probe.sequence,
    outcome,
    direction: directionOf(path),
    sentAt: Math.round(probe.sentAt - startedAt),
    sentSeconds: probe.t1Seconds,
    sentNanos: probe.t1Nanos,
    ...(probe.sample && figuresOf(probe.sample, path)),
  };
}

function figuresOf(sample: Sample, path: Path): Partial<PacketRecord> {
  const hasOneWay = sample.isOneWay && !sample.farOff;
  return {
    roundTrip: measured(sample.roundTrip),
    forward: hasOneWay ? measured(sample.forward) : undefined,
    reverse: hasOneWay ? measured(sample.reverse) : undefined,
    dwell: measured(sample.dwell),
    synchronized: sample.isOneWay ? sample.synchronized : undefined,
    forwardHops: measured(path === 'forward' ? sample.hops : sample.forwardHops),
    reverseHops: path === 'forward' ? undefined : measured(sample.hops),
    reordered: sample.reordered,
    congestionMarked: sample.congestionMarked,
    responseCode: measured(sample.responseCode),
  };
}
