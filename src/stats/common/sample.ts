import type { ClockOffsetTracker } from './clock-offset.js';
import { ObjectPool } from './object-pool.js';
import type { Reply, TimestampSource } from './probe-sink.js';
import {
  type AnalysisSettings,
  type Direction,
  type MeasuredPath,
  type Nanoseconds,
  nsPerMs,
  nsPerSecond,
} from './stream-profile.js';
import type { TimestampFault } from './timestamp-faults.js';

/** How far the wall clock may outrun the monotonic clock during an exchange. */
const wallClockToleranceNs = 5 * nsPerMs;

export const sourcesWorstFirst: readonly TimestampSource[] = ['user', 'kernel', 'hardware'];

/** What a sample needs to know of its probe. */
interface ProbeDeparture {
  readonly sentAt: Nanoseconds;
  readonly t1Seconds: number;
  readonly t1Nanos: number;
  readonly source: TimestampSource;
  readonly queueNs: number;
  readonly clockStepped: boolean;
}

const samplePool = new ObjectPool<Sample>(1024);

/** The measurements of one reply. A delay that the reply does not give is NaN. */
export class Sample {
  roundTrip: Nanoseconds = NaN;
  forward: Nanoseconds = NaN;
  reverse: Nanoseconds = NaN;
  /** The time spent in the reflector, T3 - T2. */
  dwell: Nanoseconds = NaN;
  /** The wait in the egress queue of this host, and of the reflector. No delay includes it. */
  forwardQueue: Nanoseconds = NaN;
  reverseQueue: Nanoseconds = NaN;
  /** What is wrong with the timestamps, if a delay is missing because of them. */
  fault: TimestampFault | undefined;
  followedUp = false;
  reordered = false;
  congestionMarked = false;
  /** The `ClockOffsetTracker`'s epoch when the reply came. */
  epoch = 0;
  /** The clocks are so far apart that only the variation of the one-way delays has meaning. */
  hasLargeOffset = false;
  source: TimestampSource = 'user';
  clockErrorNs = NaN;
  reflectorSequence = NaN;
  responseCode = NaN;
  forwardHops = NaN;
  /** The hop count of the packet that arrived at T4: the reply, or a one-way packet. */
  hops = NaN;
  private claimsSynchronized = false;
  private lossTimeoutNs = NaN;
  private t3Seconds = NaN;
  private t3Nanos = NaN;

  private constructor() {}

  static of(probe: ProbeDeparture, reply: Readonly<Reply>, settings: AnalysisSettings): Sample {
    const sample = samplePool.take() ?? new Sample();
    const hops = (sample.hops = hopsFrom(reply.ttl));
    // A reflector that cannot read the TTL reports 255 (RFC 5357 section 4.2).
    sample.forwardHops = reply.forwardTtl === 255 && hops > 0 ? NaN : hopsFrom(reply.forwardTtl);
    sample.source = worseOf(probe.source, reply.t4Source);
    sample.clockErrorNs = reply.clockErrorNs;
    sample.reflectorSequence = reply.reflectorSequence;
    sample.responseCode = reply.responseCode;
    sample.claimsSynchronized = reply.synchronized || settings.assumeSynchronized;
    sample.lossTimeoutNs = settings.lossTimeoutNs;
    sample.t3Seconds = reply.t3Seconds;
    sample.t3Nanos = reply.t3Nanos;
    return sample;
  }

  /** Resets the fields that `of` does not set, and gives the sample back to its pool. */
  release(): void {
    this.roundTrip = this.forward = this.reverse = this.dwell = NaN;
    this.forwardQueue = this.reverseQueue = NaN;
    this.fault = undefined;
    this.followedUp = this.reordered = this.congestionMarked = false;
    this.hasLargeOffset = false;
    this.epoch = 0;
    samplePool.giveBack(this);
  }

  /** The timestamps were impossible, or contradict the known offset between the clocks. */
  get discarded(): boolean {
    return this.fault !== undefined && this.fault !== 'unset' && this.fault !== 'far-off';
  }

  get isOneWay(): boolean {
    return !Number.isNaN(this.forward) || !Number.isNaN(this.reverse);
  }

  /** Whatever the ends claim, an impossible delay proves that their clocks differ. */
  get synchronized(): boolean {
    const { forward, reverse } = this;
    const longestNs = this.lossTimeoutNs;
    const isImpossible = forward < 0 || reverse < 0 || forward > longestNs || reverse > longestNs;
    return this.claimsSynchronized && !this.hasLargeOffset && !isImpossible;
  }

  measure(
    probe: ProbeDeparture,
    reply: Readonly<Reply>,
    path: MeasuredPath,
    clocks: ClockOffsetTracker,
  ): void {
    // RFC 8912 section 6.4.2 keeps the times of failed queries apart.
    if (reply.responseCode > 0) return;
    if (probe.clockStepped) this.fault = 'local-step';
    else if (path === 'roundTrip') this.measureRoundTrip(probe, reply, clocks);
    else this.measureOneWay(probe, reply, path, clocks);
    this.epoch = clocks.epoch;
    this.hasLargeOffset = clocks.baseSeconds !== 0;
    if (this.hasLargeOffset) this.fault ??= 'far-off';
    if (path !== 'reverse' && this.fault !== 'local-step') this.forwardQueue = probe.queueNs;
  }

  /** Replaces T3 with the time at which the reply really left (RFC 8972 section 4.7). */
  followUp(seconds: number, nanos: number): void {
    const shiftNs = elapsedNs(this.t3Seconds, this.t3Nanos, seconds, nanos);
    if (!(this.dwell + shiftNs >= 0 && shiftNs <= this.roundTrip)) return;
    this.dwell += shiftNs;
    this.roundTrip -= shiftNs;
    this.reverse -= shiftNs;
    this.reverseQueue = Math.max(shiftNs, 0);
    this.followedUp = true;
  }

  private measureRoundTrip(
    probe: ProbeDeparture,
    reply: Readonly<Reply>,
    clocks: ClockOffsetTracker,
  ): void {
    const { t1Seconds, t1Nanos } = probe;
    const { t2Seconds, t2Nanos } = reply;
    const wholeNs = elapsedNs(t1Seconds, t1Nanos, reply.t4Seconds, reply.t4Nanos);
    const dwellNs = elapsedNs(t2Seconds, t2Nanos, reply.t3Seconds, reply.t3Nanos);
    const roundTripNs = wholeNs - (dwellNs || 0);
    this.fault = faultOf(reply, wholeNs, dwellNs, reply.atNs - probe.sentAt);
    if (this.fault) return;
    this.roundTrip = roundTripNs;
    this.dwell = dwellNs;
    if (Number.isNaN(dwellNs)) {
      // Only a reflector numbers its replies. DNS and ICMP have no timestamps to miss.
      if (!Number.isNaN(reply.reflectorSequence)) this.fault = 'unset';
      return;
    }
    this.forward = this.oneWayDelayNs(probe, t2Seconds, t2Nanos, roundTripNs, clocks);
    this.reverse = roundTripNs - this.forward;
  }

  private measureOneWay(
    probe: ProbeDeparture,
    reply: Readonly<Reply>,
    direction: Direction,
    clocks: ClockOffsetTracker,
  ): void {
    this[direction] = this.oneWayDelayNs(
      probe,
      reply.t4Seconds,
      reply.t4Nanos,
      this.lossTimeoutNs,
      clocks,
    );
  }

  /**
   * The time from T1 to a timestamp of the other clock, for a true delay of at most `longestNs`.
   */
  private oneWayDelayNs(
    probe: ProbeDeparture,
    seconds: number,
    nanos: number,
    longestNs: number,
    clocks: ClockOffsetTracker,
  ): number {
    const highNs = elapsedNs(probe.t1Seconds, probe.t1Nanos, seconds, nanos);
    const bounds = { lowNs: highNs - longestNs, highNs, atNs: probe.sentAt };
    if (!clocks.accepts(bounds, (seconds - probe.t1Seconds) | 0)) {
      this.fault = 'offset-jump';
      return NaN;
    }
    return elapsedNs(probe.t1Seconds + clocks.baseSeconds, probe.t1Nanos, seconds, nanos);
  }
}

/** Why an exchange that took `tookNs` by the monotonic clock cannot have had these timestamps. */
function faultOf(
  reply: Readonly<Reply>,
  wholeNs: number,
  dwellNs: number,
  tookNs: number,
): TimestampFault | undefined {
  if (!(wholeNs >= 0) || wholeNs > tookNs + wallClockToleranceNs) return 'local-step';
  // PTP's format can hold a second or more of nanoseconds, which is no valid time.
  if (reply.t2Nanos >= nsPerSecond || reply.t3Nanos >= nsPerSecond) return 'invalid';
  if (dwellNs < 0) return 'negative-dwell';
  return dwellNs > wholeNs ? 'excessive-dwell' : undefined;
}

/** Seconds are subtracted modulo 2^32, so the end of an NTP era passes unnoticed. */
export function elapsedNs(
  fromSeconds: number,
  fromNanos: number,
  seconds: number,
  nanos: number,
): number {
  return ((seconds - fromSeconds) | 0) * nsPerSecond + Math.round(nanos - fromNanos);
}

function worseOf(a: TimestampSource, b: TimestampSource): TimestampSource {
  return a === b || sourcesWorstFirst.indexOf(a) < sourcesWorstFirst.indexOf(b) ? a : b;
}

/** Test packets leave with TTL 255, but many hosts answer with their usual 64 or 128. */
function hopsFrom(ttl: number): number {
  if (!(ttl > 0)) return NaN;
  return (ttl <= 64 ? 64 : ttl <= 128 ? 128 : 255) - ttl;
}
