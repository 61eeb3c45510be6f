// The running figures of one interval or one run, from which a `Summary` is made.
import type { TimestampSource } from '../common/probe-sink.js';
import { type Sample, sourcesWorstFirst } from '../common/sample.js';
import type { MeasuredPath, Nanoseconds, StreamProfile } from '../common/stream-profile.js';
import { graverFault, type TimestampFault } from '../common/timestamp-faults.js';
import { exactLimitOf } from '../registry/entries.js';
import { PacketCounts } from './counters.js';
import { Distribution } from './distribution.js';

/** The figures of one direction, or of the round trip, over one span of time. */
export class PathAccumulator {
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
  ipdvSumNs = 0;
  ipdvMaxNs = 0;
  queueCount = 0;
  queueSumNs = 0;
  queueMaxNs = 0;
  private burst: object | undefined;
  private burstLength = 0;

  constructor(exactLimit?: number) {
    this.delay = new Distribution(exactLimit);
  }

  /** Makes the accumulator as new, but keeps its memory. */
  reset(): void {
    this.lost = this.bursts = this.longestBurst = this.burstLength = 0;
    this.duplicates = this.reordered = this.maxExtent = this.hopChanges = 0;
    this.ipdvCount = this.ipdvSumNs = this.ipdvMaxNs = 0;
    this.queueCount = this.queueSumNs = this.queueMaxNs = 0;
    this.hops = this.remarked = this.congestionMarked = this.burst = undefined;
    this.delay.clear();
  }

  /** Losses with the same `burst` object form one loss period (RFC 3357 section 4). */
  addLosses(count: number, burst: object): void {
    if (count === 0) return;
    if (burst !== this.burst) {
      this.burst = burst;
      this.burstLength = 0;
      this.bursts++;
    }
    this.lost += count;
    this.burstLength += count;
    this.longestBurst = Math.max(this.longestBurst, this.burstLength);
  }

  /** Counts a packet as reordered, unless its reordering extent is 0. */
  addReordering(extent: number): void {
    if (extent === 0) return;
    this.reordered++;
    this.maxExtent = Math.max(this.maxExtent, extent);
  }

  addHops(hops: number, previous: number): void {
    if (Number.isNaN(hops)) return;
    this.hops = hops;
    if (Math.abs(hops - previous) > 0) this.hopChanges++;
  }

  /** An argument is undefined if the packet does not show that mark. */
  addMarks(remarked: boolean | undefined, congested: boolean | undefined): void {
    if (remarked !== undefined) this.remarked = (this.remarked ?? 0) + Number(remarked);
    if (congested !== undefined) {
      this.congestionMarked = (this.congestionMarked ?? 0) + Number(congested);
    }
  }

  addDelay(delay: Nanoseconds): void {
    if (!Number.isNaN(delay)) this.delay.add(delay);
  }

  /** Adds a packet's wait in the egress queue of the host that sent it. */
  addQueueDelay(delay: Nanoseconds): void {
    if (Number.isNaN(delay)) return;
    this.queueCount++;
    this.queueSumNs += delay;
    if (delay > this.queueMaxNs) this.queueMaxNs = delay;
  }

  /** Adds the difference in delay of two consecutive packets (RFC 5481 section 4.1). */
  addIpdv(difference: Nanoseconds): void {
    if (Number.isNaN(difference)) return;
    const size = Math.abs(difference);
    this.ipdvCount++;
    this.ipdvSumNs += size;
    if (size > this.ipdvMaxNs) this.ipdvMaxNs = size;
  }
}

/** The result of one DNS query, for the registry's Raw entries (a singleton of RFC 2330). */
export interface Singleton {
  readonly timeMs: number;
  readonly lost: boolean;
  readonly delay?: Nanoseconds;
  readonly responseCode?: number;
}

const maxSingletons = 256;
const zeroCounts = new PacketCounts();

/** The figures of the probes sent in one span of time, on all three paths. */
export class Accumulator {
  readonly counts = new PacketCounts();
  readonly roundTrip: PathAccumulator;
  readonly forward: PathAccumulator;
  readonly reverse: PathAccumulator;
  /** The interval has been summarized, so further counts would reach no one. */
  isClosed = false;
  /** Undefined until a one-way delay has been measured. */
  synchronized: boolean | undefined;
  clockErrorNs: number | undefined;
  /** False if only the variation of the one-way delays may be published. */
  oneWayIsMeaningful = true;
  timestampFault: TimestampFault | undefined;
  /** A reply was reordered, and no number of the reflector's says in which direction. */
  hasUnsplitReordering = false;
  singletons: Singleton[] | undefined;
  private epoch = 0;
  private readonly sources = { user: 0, kernel: 0, hardware: 0 };

  constructor(stream: StreamProfile) {
    this.roundTrip = new PathAccumulator(exactLimitOf(stream, 'roundTrip'));
    this.forward = new PathAccumulator(exactLimitOf(stream, 'forward'));
    this.reverse = new PathAccumulator(exactLimitOf(stream, 'reverse'));
  }

  /** Makes the accumulator as new, but keeps its memory. */
  reset(): void {
    Object.assign(this.counts, zeroCounts);
    for (const path of [this.roundTrip, this.forward, this.reverse]) path.reset();
    this.isClosed = false;
    this.synchronized = this.clockErrorNs = this.singletons = undefined;
    this.oneWayIsMeaningful = true;
    this.timestampFault = undefined;
    this.hasUnsplitReordering = false;
    this.epoch = this.sources.user = this.sources.kernel = this.sources.hardware = 0;
  }

  of(path: MeasuredPath): PathAccumulator {
    return path === 'roundTrip' ? this.roundTrip : path === 'forward' ? this.forward : this.reverse;
  }

  /**
   * The best source that 99% of the samples have, so that the claim holds for the 99th percentile.
   */
  get timestampSource(): TimestampSource | undefined {
    const { user, kernel, hardware } = this.sources;
    let worse = 0;
    return sourcesWorstFirst.find(
      (source) => (worse += this.sources[source]) * 100 > user + kernel + hardware,
    );
  }

  addSample(sample: Sample): void {
    this.sources[sample.source]++;
    this.roundTrip.addDelay(sample.roundTrip);
    this.forward.addQueueDelay(sample.forwardQueue);
    this.reverse.addQueueDelay(sample.reverseQueue);
    if (sample.fault) this.timestampFault = graverFault(this.timestampFault, sample.fault);
    if (!sample.isOneWay) return;
    this.updateClockQuality(sample);
    this.forward.addDelay(sample.forward);
    this.reverse.addDelay(sample.reverse);
  }

  addIpdv(sample: Sample, previous: Pick<Sample, MeasuredPath | 'epoch'>): void {
    this.roundTrip.addIpdv(sample.roundTrip - previous.roundTrip);
    if (sample.epoch !== previous.epoch) return;
    this.forward.addIpdv(sample.forward - previous.forward);
    this.reverse.addIpdv(sample.reverse - previous.reverse);
  }

  addSingleton(singleton: Singleton): void {
    this.singletons ??= [];
    if (this.singletons.push(singleton) > maxSingletons) this.singletons.shift();
  }

  private updateClockQuality(sample: Sample): void {
    const { synchronized } = sample;
    const followsStep = this.synchronized !== undefined && sample.epoch !== this.epoch;
    if (followsStep && !(this.synchronized && synchronized)) {
      // Delays from before and after the step differ by its size, which is no property of the path.
      this.forward.delay.clear();
      this.reverse.delay.clear();
      this.synchronized = this.clockErrorNs = undefined;
      this.oneWayIsMeaningful = synchronized;
    }
    this.epoch = sample.epoch;
    this.synchronized = synchronized && this.synchronized !== false;
    if (sample.hasLargeOffset) this.oneWayIsMeaningful = false;
    if (sample.clockErrorNs > (this.clockErrorNs ?? -1)) this.clockErrorNs = sample.clockErrorNs;
  }
}
