import { Buckets } from './buckets.js';

/** Enough for an interval of 10 s at ten probes a second. */
const usualExactLimit = 100;
/** Values wait in batches, so that a steadily falling minimum seldom moves the buckets. */
const batchSize = 16;

/** Passed from each closed interval to a new one, since collecting 10,000 sessions' is dear. */
const spareArrays: number[][] = [];
const mostSpareArrays = 8192;

/** Whole numbers of any count in bounded memory. Only percentiles of many values are estimates. */
export class Distribution {
  count = 0;
  min = Infinity;
  max = -Infinity;
  mean = 0;
  #squares = 0;
  /** Only the first `#held` count. It is never cut short, as V8 would then make it anew. */
  #values = spareArrays.pop() ?? [];
  #held = 0;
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
    this.#values[this.#held++] = value;
    if (this.#held > (this.#buckets ? batchSize : this.exactLimit)) this.#flush();
  }

  /** Gives the least value that `rank` percent of all do not exceed (RFC 2330 section 11.3). */
  percentiles(): (rank: number) => number {
    const positionOf = (rank: number): number =>
      Math.ceil((Math.round(rank * 1000) * this.count) / 100_000);
    if (this.isExact) {
      const sorted = new Float64Array(this.#heldValues).sort();
      return (rank) => sorted[positionOf(rank) - 1] ?? NaN;
    }
    const buckets = this.#flush();
    return (rank) => {
      const position = positionOf(rank);
      return position === this.count ? this.max : Math.min(buckets.valueAt(position), this.max);
    };
  }

  /** Gives up its values. No percentile may be asked for afterwards. */
  recycle(): void {
    const isWorthKeeping = this.#values.length <= usualExactLimit + 1;
    if (isWorthKeeping && spareArrays.length < mostSpareArrays) spareArrays.push(this.#values);
    this.#values = [];
    this.#held = 0;
  }

  get #heldValues(): number[] {
    return this.#values.slice(0, this.#held);
  }

  #flush(): Buckets {
    const values = this.#heldValues;
    this.#held = 0;
    if (!this.#buckets) this.#values = [];
    this.#buckets ??= new Buckets(this.min);
    this.#buckets.addAll(values, this.min);
    return this.#buckets;
  }
}
