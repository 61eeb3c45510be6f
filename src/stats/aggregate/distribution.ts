import { LogBuckets } from './log-buckets.js';

/** Enough for an interval of 10 s at ten probes a second. */
const defaultExactLimit = 100;
/** Values below the buckets' origin wait in batches, so that a falling minimum seldom moves it. */
const batchSize = 16;

type Values = number[] | Float64Array;

const noValues: Values = [];
/** Room for the buckets of exact values, which are needed only for a moment. */
const sharedBuckets = new ArrayBuffer(1536);
/** Enough for 10 s at five probes a second. Longer arrays are typed, and so off the heap. */
const longestPlainArray = 56;

/**
 * The distribution of any number of integers, in bounded memory. Every figure is exact, except
 * percentiles of more than `exactLimit` values.
 */
export class Distribution {
  count = 0;
  min = Infinity;
  max = -Infinity;
  mean = 0;
  private squaredDeviations = 0;
  /** Values that are in no bucket. Only the first `held` elements are in use. */
  private values: Values = noValues;
  private held = 0;
  private buckets: LogBuckets | undefined;

  constructor(private readonly exactLimit = defaultExactLimit) {}

  get isExact(): boolean {
    return this.buckets === undefined;
  }

  /** The standard deviation of the population, as in RFC 8912 section 7.4.2.5. */
  get stddev(): number {
    return Math.sqrt(this.squaredDeviations / this.count);
  }

  add(value: number): void {
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    // Welford's method, which a large common offset does not disturb.
    const deviation = value - this.mean;
    this.mean += deviation / ++this.count;
    this.squaredDeviations += deviation * (value - this.mean);
    if (this.buckets?.covers(value)) this.buckets.add(value);
    else this.hold(value);
  }

  /** The least value that `rank` percent of the values do not exceed (RFC 2330 section 11.3). */
  percentile(rank: number): number {
    const position = Math.ceil((Math.round(rank * 1000) * this.count) / 100_000);
    if (position === this.count) return this.max;
    if (!this.buckets) return select(this.values, this.held, position - 1);
    if (this.held > 0) this.flush();
    return Math.min(this.buckets.valueAt(position), this.max);
  }

  /** The counts of LogBuckets whose origin is `min`. They are good until the next call. */
  bucketCounts(): ArrayLike<number> {
    if (this.buckets && this.held > 0) this.flush();
    const buckets = this.buckets ?? new LogBuckets(this.min, sharedBuckets);
    for (let index = 0; index < this.held; index++) buckets.add(this.values[index] ?? NaN);
    return buckets.countsUpTo(this.max);
  }

  clear(): void {
    this.count = this.mean = this.squaredDeviations = this.held = 0;
    this.min = Infinity;
    this.max = -Infinity;
    this.buckets = undefined;
  }

  private hold(value: number): void {
    if (this.held === this.values.length) this.values = grown(this.values, this.exactLimit + 1);
    this.values[this.held++] = value;
    if (this.isExact ? this.held > this.exactLimit : this.held === batchSize) this.flush();
  }

  private flush(): void {
    const { min } = this;
    const values = this.values;
    const held = values.slice(0, this.held);
    // The buckets take over the array's memory instead of allocating as much again.
    const canReuseMemory =
      !this.buckets && 'buffer' in values && values.length <= defaultExactLimit + 1;
    const buckets = (this.buckets ??= new LogBuckets(
      min,
      canReuseMemory ? values.buffer : undefined,
    ));
    buckets.extendTo(min);
    for (const value of held) buckets.add(value);
    // The array is kept only if a falling minimum has just filled a whole batch.
    if (this.held !== batchSize) this.values = noValues;
    this.held = 0;
  }
}

/** A longer copy of exact size: an array that grows by itself reserves half as much again. */
function grown(values: Values, maxLength: number): Values {
  const length = Math.max(Math.min(Math.ceil(3.5 * values.length), maxLength), batchSize);
  const copy =
    length > longestPlainArray ? new Float64Array(length) : new Array<number>(length).fill(NaN);
  values.forEach((value, index) => (copy[index] = value));
  return copy;
}

/** The value that sorting the first `count` values would put at `index` (Hoare's quickselect). */
function select(values: Values, count: number, index: number): number {
  for (let low = 0, high = count - 1; low < high;) {
    const pivot = values[index] ?? NaN;
    let [left, right] = [low, high];
    while (left <= right) {
      while ((values[left] ?? NaN) < pivot) left++;
      while ((values[right] ?? NaN) > pivot) right--;
      if (left > right) break;
      const greater = values[left] ?? NaN;
      values[left++] = values[right] ?? NaN;
      values[right--] = greater;
    }
    if (right < index) low = left;
    if (index < left) high = right;
  }
  return values[index] ?? NaN;
}
