type CountArray = Uint8Array | Uint16Array | Uint32Array | Float64Array;

/** Buckets from one power of two to the next. Half a bucket is then under 0.8% of a value. */
const resolution = 64;
/** One more than `resolution`, because a level's buckets are aligned to zero, not to the origin. */
const perLevel = resolution + 1;
/** In nanoseconds. No clock is finer, and narrower buckets would make up a third of all buckets. */
const narrowestWidth = 16;

/**
 * Counts integers in buckets that widen with the distance from the least value, the origin. So a
 * percentile minus the minimum (PDV) is precise whatever offset all values share. Each bucket is an
 * aligned power of two, so a new minimum merges buckets exactly and adds no error.
 */
export class LogBuckets {
  private counts: CountArray;

  /** `memory` is a buffer that the caller has finished with, and is overwritten. */
  constructor(
    private origin: number,
    memory: ArrayBufferLike = new ArrayBuffer(0),
  ) {
    this.counts = new Uint8Array(memory).fill(0);
  }

  covers(value: number): boolean {
    return value >= this.origin;
  }

  /** Moves the origin down to `min`, if that is lower. */
  extendTo(min: number): void {
    if (min < this.origin) this.moveOrigin(min);
  }

  /** The caller must have checked `covers(value)`. */
  add(value: number): void {
    this.addCount(value, 1);
  }

  /** Adds a bucket of other LogBuckets, whose origin must not be lower than this one. */
  addBucket(index: number, origin: number, count: number): void {
    this.addCount(Math.max(middleOf(index, origin), origin), count);
  }

  /**
   * The count of each bucket, up to that of `max`. The history stores these, so the way in which
   * buckets are numbered never changes.
   */
  countsUpTo(max: number): ArrayLike<number> {
    return this.counts.subarray(0, indexOf(max, this.origin) + 2);
  }

  /** The value at a position in ascending order, counted from 1. */
  valueAt(position: number): number {
    const counts = this.counts;
    let index = 0;
    for (let seen = 0; index < counts.length; index++) {
      seen += counts[index] ?? 0;
      if (seen >= position) break;
    }
    return index === 0 ? this.origin : middleOf(index, this.origin);
  }

  private addCount(value: number, count: number): void {
    const index = indexOf(value, this.origin);
    const sum = (this.counts[index] ?? 0) + count;
    this.counts[index] = sum;
    if (this.counts[index] === sum) return;
    this.counts = grown(this.counts, index, sum);
    this.counts[index] = sum;
  }

  private moveOrigin(origin: number): void {
    const counts = this.counts.slice();
    const previous = this.origin;
    this.counts.fill(0);
    this.origin = origin;
    for (let index = 0; index < counts.length; index++) {
      const count = counts[index] ?? 0;
      if (count > 0) this.addBucket(index, previous, count);
    }
  }
}

function indexOf(value: number, origin: number): number {
  const distance = value - origin;
  const level =
    distance < resolution * widthOf(1) ? 0 : floorLog2(distance / resolution / narrowestWidth);
  const width = widthOf(level);
  return level * perLevel + Math.floor(value / width) - Math.floor(origin / width);
}

function middleOf(index: number, origin: number): number {
  const level = Math.max(Math.floor((index - resolution) / perLevel), 0);
  const width = widthOf(level);
  return (Math.floor(origin / width) + index - level * perLevel + 0.5) * width;
}

/** A shift is many times quicker than `**`, but works only within 32 bits. */
const widthOf = (level: number): number => narrowestWidth * (level < 31 ? 1 << level : 2 ** level);

const floorLog2 = (value: number): number =>
  value < 2 ** 32 ? 31 - Math.clz32(value) : 32 + floorLog2(value / 2 ** 32);

/**
 * A copy that is long enough for `index` and wide enough for `count`. Arrays start short and narrow
 * because most sessions need few, small counts.
 */
function grown(counts: CountArray, index: number, count: number): CountArray {
  const length = Math.max(counts.length, index + perLevel - (index % perLevel));
  const Type =
    [Uint8Array, Uint16Array, Uint32Array].find(
      ({ BYTES_PER_ELEMENT: size }) => size >= counts.BYTES_PER_ELEMENT && count < 256 ** size,
    ) ?? Float64Array;
  const copy = new Type(length);
  copy.set(counts);
  return copy;
}
