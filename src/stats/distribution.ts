import { Buckets } from './buckets.js';

/** Enough for an interval of 10 s at ten probes a second. */
const usualExactLimit = 100;
/** Values wait in batches, so that a steadily falling minimum seldom moves the buckets. */
const batchSize = 16;

/** Whole numbers of any count in bounded memory. Only percentiles of many values are estimates. */
export class Distribution {
  count = 0;
  min = Infinity;
  max = -Infinity;
  mean = 0;
  #squares = 0;
  #values: number[] = [];
  #buckets: Buckets | undefined;

  /** Percentiles are exact up to `exactLimit` values. */
  constructor(private readonly exactLimit = usualExactLimit) {}

  get isExact(): boolean {
    return this.#buckets === undefined;
  }

  /** Of the population, as in RFC 8912 section 7.4.2.5. */
  get stddev(): number {
    return Math.sqrt(this.#squares / this.count);
  }

  add(value: number): void {
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    // Welford's method, which a large common offset does not disturb.
    const deviation = value - this.mean;
    this.mean += deviation / ++this.count;
    this.#squares += deviation * (value - this.mean);
    if (this.#values.push(value) > (this.#buckets ? batchSize : this.exactLimit)) this.#flush();
  }

  /** Gives the least value that `rank` percent of all do not exceed (RFC 2330 section 11.3). */
  percentiles(): (rank: number) => number {
    const positionOf = (rank: number): number =>
      Math.ceil((Math.round(rank * 1000) * this.count) / 100_000);
    if (this.isExact) {
      const sorted = new Float64Array(this.#values).sort();
      return (rank) => sorted[positionOf(rank) - 1] ?? NaN;
    }
    const buckets = this.#flush();
    return (rank) => {
      const position = positionOf(rank);
      return position === this.count ? this.max : Math.min(buckets.valueAt(position), this.max);
    };
  }

  #flush(): Buckets {
    this.#buckets ??= new Buckets(this.min);
    this.#buckets.addAll(this.#values, this.min);
    this.#values = [];
    return this.#buckets;
  }
}
