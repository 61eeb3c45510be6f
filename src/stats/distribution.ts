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
  /** Only the first `#held` count. */
  #values = roomFor(batchSize);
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
    if (this.#held === this.#values.length) this.#makeRoom();
    this.#values[this.#held++] = value;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    // Welford's method, which a large common offset does not disturb.
    const deviation = value - this.mean;
    this.mean += deviation / ++this.count;
    this.#squares += deviation * (value - this.mean);
  }

  /** The least value that `rank` percent of all do not exceed (RFC 2330 section 11.3). */
  percentile(rank: number): number {
    const position = Math.ceil((Math.round(rank * 1000) * this.count) / 100_000);
    if (position === this.count) return this.max;
    if (!this.isExact) return Math.min(this.#flush().valueAt(position), this.max);
    sortFirst(this.#values, this.#held);
    return this.#values[position - 1] ?? NaN;
  }

  clear(): void {
    this.count = this.mean = this.#squares = this.#held = 0;
    this.min = Infinity;
    this.max = -Infinity;
    this.#buckets = undefined;
  }

  #makeRoom(): void {
    const more = Math.min(3 * this.#held, this.exactLimit - this.#held);
    if (this.isExact && more > 0) this.#values = this.#values.concat(roomFor(more));
    else this.#flush();
  }

  #flush(): Buckets {
    this.#buckets ??= new Buckets(this.min);
    this.#buckets.addAll(this.#values, this.#held, this.min);
    this.#held = 0;
    if (this.#values.length > batchSize) this.#values = roomFor(batchSize);
    return this.#buckets;
  }
}

/** An array that V8 sizes exactly, where one that grows by itself takes half as much again. */
const roomFor = (count: number): number[] => new Array<number>(count).fill(NaN);

/** For a few values, or sorted ones, this is quicker than making a typed array to sort. */
function sortFirst(values: number[], count: number): void {
  for (let next = 1; next < count; next++) {
    const value = values[next] ?? NaN;
    let place = next;
    for (; place > 0 && (values[place - 1] ?? NaN) > value; place--) {
      values[place] = values[place - 1] ?? NaN;
    }
    values[place] = value;
    if (next - place <= usualExactLimit) continue;
    const sorted = Float64Array.from(values.slice(0, count)).sort();
    return sorted.forEach((each, index) => (values[index] = each));
  }
}
