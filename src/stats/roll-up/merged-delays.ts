import { LogBuckets } from '../aggregate/log-buckets.js';
import type { DelaySummary } from '../aggregate/summary.js';
import type { BitReader, BitWriter } from './bit-stream.js';

/** Neighbouring counts differ by about their square root, so this order codes that briefly. */
const orderAfter = (count: number): number => (31 - Math.clz32(Math.min(count + 1, 2 ** 30))) >> 1;

/** Writes each bucket that is in use as its distance and its difference from the bucket before. */
export function writeBuckets(out: BitWriter, counts: ArrayLike<number>): void {
  let [lastIndex, lastCount] = [-1, 1];
  for (let index = 0; index < counts.length; index++) {
    const count = counts[index] ?? 0;
    if (count === 0) continue;
    out.put(index - lastIndex - 1);
    out.putSigned(count - lastCount, orderAfter(lastCount));
    lastIndex = index;
    lastCount = count;
  }
}

/**
 * The delays of many intervals. Their buckets merge without further error, so a percentile of a
 * year is as close as that of one interval.
 */
export class MergedDelays {
  count = 0;
  /** False once delays without buckets were added. There are no percentiles then. */
  hasBuckets = true;
  private min = Infinity;
  private max = -Infinity;
  private mean = 0;
  private squares = 0;
  private buckets: LogBuckets | undefined;

  /** Adds `count` delays. `from` is at their buckets, if they have any. */
  add(delay: DelaySummary, count: number, from: BitReader | undefined): void {
    this.min = Math.min(this.min, delay.min);
    this.max = Math.max(this.max, delay.max);
    // Chan's pairwise update, which a large common offset does not disturb.
    const deviation = delay.mean - this.mean;
    const share = count / (this.count + count);
    this.squares += count * delay.stddev ** 2 + deviation ** 2 * this.count * share;
    this.mean += deviation * share;
    this.count += count;
    if (from) this.readBuckets(from, delay.min, count);
    else this.hasBuckets = false;
  }

  /** The least delay that `rank` percent do not exceed, or NaN without buckets. */
  percentile(rank: number): number {
    if (!this.hasBuckets || !this.buckets) return NaN;
    const position = Math.ceil((Math.round(rank * 1000) * this.count) / 100_000);
    return position >= this.count ? this.max : Math.min(this.buckets.valueAt(position), this.max);
  }

  /** A figure that cannot be known is NaN. */
  summarize(ranks: readonly number[]): DelaySummary {
    const { min, max, mean } = this;
    return {
      min,
      mean,
      max,
      stddev: Math.sqrt(this.squares / this.count),
      p50: this.percentile(50),
      p95: this.percentile(95),
      p99: this.percentile(99),
      percentiles: this.hasBuckets
        ? ranks.map((rank) => ({ rank, value: this.percentile(rank) }))
        : [],
    };
  }

  bucketCounts(): ArrayLike<number> {
    return this.buckets?.countsUpTo(this.max) ?? [];
  }

  private readBuckets(from: BitReader, origin: number, total: number): void {
    const buckets = (this.buckets ??= new LogBuckets(origin));
    buckets.extendTo(origin);
    for (let left = total, index = -1, count = 1; left > 0; left -= count) {
      index += from.take() + 1;
      count += from.takeSigned(orderAfter(count));
      buckets.addBucket(index, origin, count);
    }
  }
}
