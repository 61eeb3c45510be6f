import { second } from './settings.js';

/** What is counted for an interval, for a run and for Prometheus alike. */
export class Counts {
  sent = 0;
  received = 0;
  skipped = 0;
  duplicate = 0;
  reordered = 0;
  late = 0;
  invalid = 0;
  hostDropped = 0;
  discardedSamples = 0;
  errorResponses = 0;
  followedUp = 0;
  falseSuspicions = 0;
  /** In nanoseconds. */
  unavailableTime = 0;
}

export class Histogram {
  /** How many fell in each bucket alone; those above the last bound are only in `count`. */
  readonly counts: number[];
  count = 0;
  sumSeconds = 0;

  /** Upper bounds, ascending. */
  constructor(readonly boundsSeconds: readonly number[]) {
    this.counts = boundsSeconds.map(() => 0);
  }

  add(nanoseconds: number): void {
    const seconds = nanoseconds / second;
    let index = 0;
    while (seconds > (this.boundsSeconds[index] ?? Infinity)) index++;
    if (index < this.counts.length) this.counts[index] = (this.counts[index] ?? 0) + 1;
    this.count++;
    this.sumSeconds += seconds;
  }
}

/** A session's counters over all its runs. None ever goes down. */
export class Counters extends Counts {
  readonly lost = { forward: 0, reverse: 0, unknown: 0 };
  roundTrip: Histogram;

  constructor(boundsSeconds: readonly number[] = []) {
    super();
    this.roundTrip = new Histogram(boundsSeconds);
  }

  /** The packets that have fallen due. */
  get due(): number {
    return this.sent + this.skipped;
  }
}
