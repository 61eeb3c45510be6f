import { Buckets } from './buckets.js';

/** Enough for an interval of 10 s at ten probes a second. */
const usualExactLimit = 100;
/** Values below the buckets wait in batches, so that a steadily falling minimum seldom moves them. */
const batchSize = 16;

type Values = number[] | Float64Array;

const noRoom: Values = [];
/** An interval of 10 s at five probes a second fits. Longer arrays are kept off the heap. */
const longestPlainArray = 56;

/** Whole numbers of any count in bounded memory. Only percentiles of many values are estimates. */
export class Distribution {
  count = 0;
  min = Infinity;
  max = -Infinity;
  mean = 0;
  #squares = 0;
  /** Only the first `#held` count. */
  #values: Values = noRoom;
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
    if (this.#buckets?.reaches(value)) this.#buckets.add(value);
    else this.#hold(value);
  }

  /** The least value that `rank` percent of all do not exceed (RFC 2330 section 11.3). */
  percentile(rank: number): number {
    const position = Math.ceil((Math.round(rank * 1000) * this.count) / 100_000);
    if (position === this.count) return this.max;
    if (!this.#buckets) return select(this.#values, this.#held, position - 1);
    if (this.#held > 0) this.#flush();
    return Math.min(this.#buckets.valueAt(position), this.max);
  }

  clear(): void {
    this.count = this.mean = this.#squares = this.#held = 0;
    this.min = Infinity;
    this.max = -Infinity;
    this.#buckets = undefined;
  }

  #hold(value: number): void {
    if (this.#held === this.#values.length) this.#values = grown(this.#values, this.exactLimit + 1);
    this.#values[this.#held++] = value;
    if (this.isExact ? this.#held > this.exactLimit : this.#held === batchSize) this.#flush();
  }

  #flush(): void {
    const { min } = this;
    const values = this.#values;
    const held = values.slice(0, this.#held);
    // The memory passes to the buckets, which would else take as much again.
    const spare = !this.#buckets && 'buffer' in values && values.length <= usualExactLimit + 1;
    const buckets = (this.#buckets ??= new Buckets(min, spare ? values.buffer : undefined));
    buckets.reach(min);
    for (const value of held) buckets.add(value);
    // Only a minimum that keeps falling is worth the room.
    if (this.#held !== batchSize) this.#values = noRoom;
    this.#held = 0;
  }
}

/** A longer copy, sized exactly: an array that grows by itself takes half as much again. */
function grown(values: Values, most: number): Values {
  const length = Math.max(Math.min(Math.ceil(3.5 * values.length), most), batchSize);
  const copy =
    length > longestPlainArray ? new Float64Array(length) : new Array<number>(length).fill(NaN);
  values.forEach((value, index) => (copy[index] = value));
  return copy;
}

/** The value that sorting the first `count` would put at `index`, by Hoare's method. */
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
