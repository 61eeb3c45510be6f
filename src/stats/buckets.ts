type Counts = Uint8Array | Uint16Array | Uint32Array | Float64Array;

/** Buckets from one power of two to the next. Half a bucket is then under 0.8% of a value. */
const resolution = 64;
/** One more, because the buckets of a level are aligned to zero and not to the origin. */
const perLevel = resolution + 1;
/** No clock is read more finely, and narrower buckets would be a third of all. */
const finest = 16;

/**
 * Counts of whole numbers, in buckets that widen with the distance from the least of them, so that
 * a percentile minus the minimum is as precise as the percentile, whatever offset all values share.
 * Each bucket is an aligned power of two: a new minimum merges buckets exactly and adds no error.
 */
export class Buckets {
  #counts: Counts;

  /** `memory` is some that has served its purpose. */
  constructor(
    private origin: number,
    memory: ArrayBufferLike = new ArrayBuffer(0),
  ) {
    this.#counts = new Uint8Array(memory).fill(0);
  }

  reaches(value: number): boolean {
    return value >= this.origin;
  }

  /** Moves the buckets down to a new least value, if it is one. */
  reach(min: number): void {
    if (min < this.origin) this.#moveOrigin(min);
  }

  /** The buckets must reach it. */
  add(value: number): void {
    this.#add(value, 1);
  }

  /** The value at a position in ascending order, counted from 1. */
  valueAt(position: number): number {
    const counts = this.#counts;
    let index = 0;
    for (let seen = 0; index < counts.length; index++) {
      seen += counts[index] ?? 0;
      if (seen >= position) break;
    }
    return index === 0 ? this.origin : middleOf(index, this.origin);
  }

  #add(value: number, count: number): void {
    const index = indexOf(value, this.origin);
    const sum = (this.#counts[index] ?? 0) + count;
    this.#counts[index] = sum;
    if (this.#counts[index] === sum) return;
    this.#counts = grown(this.#counts, index, sum);
    this.#counts[index] = sum;
  }

  #moveOrigin(origin: number): void {
    const counts = this.#counts.slice();
    const previous = this.origin;
    this.#counts.fill(0);
    this.origin = origin;
    for (let index = 0; index < counts.length; index++) {
      const count = counts[index] ?? 0;
      if (count > 0) this.#add(Math.max(middleOf(index, previous), previous), count);
    }
  }
}

function indexOf(value: number, origin: number): number {
  const distance = value - origin;
  const level = distance < resolution * widthOf(1) ? 0 : floorLog2(distance / resolution / finest);
  const width = widthOf(level);
  return level * perLevel + Math.floor(value / width) - Math.floor(origin / width);
}

function middleOf(index: number, origin: number): number {
  const level = Math.max(Math.floor((index - resolution) / perLevel), 0);
  const width = widthOf(level);
  return (Math.floor(origin / width) + index - level * perLevel + 0.5) * width;
}

/** A shift, where it can be, is many times quicker than `**`. */
const widthOf = (level: number): number => finest * (level < 31 ? 1 << level : 2 ** level);

const floorLog2 = (value: number): number =>
  value < 2 ** 32 ? 31 - Math.clz32(value) : 32 + floorLog2(value / 2 ** 32);

/** A copy that has this index and can hold this count there. Most sessions need few, small counts. */
function grown(counts: Counts, index: number, count: number): Counts {
  const length = Math.max(counts.length, index + perLevel - (index % perLevel));
  const Type =
    [Uint8Array, Uint16Array, Uint32Array].find(
      ({ BYTES_PER_ELEMENT: size }) => size >= counts.BYTES_PER_ELEMENT && count < 256 ** size,
    ) ?? Float64Array;
  const copy = new Type(length);
  copy.set(counts);
  return copy;
}
