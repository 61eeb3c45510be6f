import { OffsetWatch } from './offset-watch.js';
import { Counters, type Counts } from './counters.js';
import type { Path, Settings, Stream } from './settings.js';
import { summarize, type Summary } from './summary.js';
import { Tally } from './tally.js';

/** The books of one run. Each repeat or reconnection writes to them through a Recorder of its own. */
export class Ledger {
  readonly path: Path;
  readonly total: Tally;
  readonly clocks = new OffsetWatch();

  constructor(
    readonly stream: Stream,
    public settings: Settings,
    readonly counters = new Counters(),
  ) {
    this.path = stream.path ?? 'roundTrip';
    this.total = new Tally(stream);
  }

  /** Counts in an interval, in the total and for Prometheus. */
  count(interval: Tally, what: keyof Counts, amount = 1): void {
    interval.counts[what] += amount;
    this.total.counts[what] += amount;
    // Two directions that are out together are one outage, which their Books count.
    if (what !== 'unavailableTime' || !this.stream.bothWays) this.counters[what] += amount;
  }

  summarize(tally = this.total): Summary {
    return summarize(tally, this.stream, this.settings.percentiles);
  }
}
