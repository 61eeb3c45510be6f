import { type Direction, type Nanoseconds, nsPerSecond } from '../common/stream-profile.js';

/** The counts that an interval, a run and the Prometheus counters all keep. */
export class PacketCounts {
  sent = 0;
  received = 0;
  skipped = 0;
  /** Probes that the kernel refused because it has no way to the peer. */
  unsent = 0;
  duplicate = 0;
  reordered = 0;
  late = 0;
  invalid = 0;
  hostDropped = 0;
  discardedSamples = 0;
  errorResponses = 0;
  followedUp = 0;
  falseSuspicions = 0;
  unavailableTime: Nanoseconds = 0;
  availableTime: Nanoseconds = 0;
  unmeasuredTime: Nanoseconds = 0;
}

/** The data of a Prometheus histogram. */
export class RoundTripHistogram {
  /** The count of each bucket, not cumulative. Values above the last bound are only in `count`. */
  readonly counts: number[];
  count = 0;
  sumSeconds = 0;

  /** `boundsSeconds` are the buckets' upper bounds, ascending. */
  constructor(readonly boundsSeconds: readonly number[]) {
    this.counts = boundsSeconds.map(() => 0);
  }

  add(delayNs: number): void {
    const seconds = delayNs / nsPerSecond;
    let index = 0;
    while (seconds > (this.boundsSeconds[index] ?? Infinity)) index++;
    if (index < this.counts.length) this.counts[index] = (this.counts[index] ?? 0) + 1;
    this.count++;
    this.sumSeconds += seconds;
  }
}

/** A session's Prometheus counters, over all its runs. No counter ever decreases. */
export class SessionCounters extends PacketCounts {
  /** The probes, in each direction, that would have been due while the peer was out of reach. */
  unreached = 0;
  /** The probes of each direction of a one-way session: those with an outcome, and those that failed. */
  oneWay: Partial<Record<Direction, { probes: number; failed: number }>> | undefined;
  readonly lost = { forward: 0, reverse: 0, unknown: 0 };
  roundTrip: RoundTripHistogram;

  constructor(boundsSeconds: readonly number[] = []) {
    super();
    this.roundTrip = new RoundTripHistogram(boundsSeconds);
  }

  /** Keeps the counts of these directions, and forgets those of another. */
  countOneWay(directions: readonly Direction[]): void {
    const { oneWay } = this;
    this.oneWay = {};
    for (const each of directions) this.oneWay[each] = oneWay?.[each] ?? { probes: 0, failed: 0 };
  }

  /** The packets that have fallen due. */
  get due(): number {
    return this.sent + this.skipped + this.unsent;
  }
}
