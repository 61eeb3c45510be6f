import { Distribution } from './distribution.js';

/** The figures of one direction, or of the round trip, over one span of time. */
export class PathTally {
  lost = 0;
  bursts = 0;
  longestBurst = 0;
  duplicates = 0;
  reordered = 0;
  maxExtent = 0;
  hops: number | undefined;
  hopChanges = 0;
  remarked: number | undefined;
  congestionMarked: number | undefined;
  readonly delay: Distribution;
  ipdvCount = 0;
  ipdvSum = 0;
  ipdvMax = 0;
  #burst: object | undefined;
  #burstLength = 0;

  constructor(exactLimit?: number) {
    this.delay = new Distribution(exactLimit);
  }

  /** Losses that name the same `burst` form one loss period (RFC 3357 section 4). */
  lose(count: number, burst: object): void {
    if (count === 0) return;
    if (burst !== this.#burst) {
      this.#burst = burst;
      this.#burstLength = 0;
      this.bursts++;
    }
    this.lost += count;
    this.#burstLength += count;
    this.longestBurst = Math.max(this.longestBurst, this.#burstLength);
  }

  /** An extent of 0 is a packet in order. */
  reorder(extent: number): void {
    if (extent === 0) return;
    this.reordered++;
    this.maxExtent = Math.max(this.maxExtent, extent);
  }

  route(hops: number, previous: number): void {
    if (Number.isNaN(hops)) return;
    this.hops = hops;
    if (Math.abs(hops - previous) > 0) this.hopChanges++;
  }

  /** Undefined is a packet whose mark cannot be judged. */
  mark(remarked: boolean | undefined, congested: boolean | undefined): void {
    if (remarked !== undefined) this.remarked = (this.remarked ?? 0) + Number(remarked);
    if (congested !== undefined) {
      this.congestionMarked = (this.congestionMarked ?? 0) + Number(congested);
    }
  }

  addDelay(delay: number): void {
    if (!Number.isNaN(delay)) this.delay.add(delay);
  }

  /** The difference in delay of two consecutive packets (RFC 5481 section 4.1). */
  addIpdv(difference: number): void {
    if (Number.isNaN(difference)) return;
    const size = Math.abs(difference);
    this.ipdvCount++;
    this.ipdvSum += size;
    if (size > this.ipdvMax) this.ipdvMax = size;
  }
}
