import type { OffsetWatch } from './offset-watch.js';
import type { Reply, TimestampSource } from './probe-sink.js';
import { type Direction, millisecond, type Path, second, type Settings } from './settings.js';

/** How far the wall clock may outrun the monotonic one during an exchange. */
const tolerance = 5 * millisecond;

export const sourcesWorstFirst: readonly TimestampSource[] = ['user', 'kernel', 'hardware'];

/** What a sample needs to know of its probe. */
interface Departure {
  readonly sentAt: number;
  readonly t1Seconds: number;
  readonly t1Nanos: number;
  readonly source: TimestampSource;
  readonly stepped: boolean;
}

/** What one reply measured. A delay that it does not give is NaN. */
export class Sample {
  roundTrip = NaN;
  forward = NaN;
  reverse = NaN;
  /** T3 - T2. */
  dwell = NaN;
  /** Its times were impossible, or contradict the offset between the clocks. */
  discarded = false;
  followedUp = false;
  reordered = false;
  congestionMarked = false;
  epoch = 0;
  /** The clocks are so far apart that its one-way delays are good only for their variation. */
  farOff = false;
  source: TimestampSource = 'user';
  clockError = NaN;
  reflectorSequence = NaN;
  responseCode = NaN;
  forwardHops = NaN;
  hops = NaN;
  #claimsSynchronized = false;
  #lossTimeout = NaN;
  #t3Seconds = NaN;
  #t3Nanos = NaN;

  constructor(probe: Departure, reply: Readonly<Reply>, settings: Settings) {
    const hops = (this.hops = hopsFrom(reply.ttl));
    // A reflector that cannot read the TTL reports 255 (RFC 5357 section 4.2).
    this.forwardHops = reply.forwardTtl === 255 && hops > 0 ? NaN : hopsFrom(reply.forwardTtl);
    this.source = worseOf(probe.source, reply.t4Source);
    this.clockError = reply.clockError;
    this.reflectorSequence = reply.reflectorSequence;
    this.responseCode = reply.responseCode;
    this.#claimsSynchronized = reply.synchronized || settings.assumeSynchronized;
    this.#lossTimeout = settings.lossTimeout;
    this.#t3Seconds = reply.t3Seconds;
    this.#t3Nanos = reply.t3Nanos;
  }

  get isOneWay(): boolean {
    return !Number.isNaN(this.forward) || !Number.isNaN(this.reverse);
  }

  /** Whatever the ends claim, an impossible delay proves that their clocks differ. */
  get synchronized(): boolean {
    const { forward, reverse } = this;
    const longest = this.#lossTimeout;
    const isImpossible = forward < 0 || reverse < 0 || forward > longest || reverse > longest;
    return this.#claimsSynchronized && !this.farOff && !isImpossible;
  }

  measure(probe: Departure, reply: Readonly<Reply>, path: Path, clocks: OffsetWatch): void {
    // RFC 8912 section 6.4.2 keeps the times of failed queries apart.
    if (reply.responseCode > 0) return;
    if (probe.stepped) this.discarded = true;
    else if (path === 'roundTrip') this.#measureRoundTrip(probe, reply, clocks);
    else this.#measureOneWay(probe, reply, path, clocks);
    this.epoch = clocks.epoch;
    this.farOff = clocks.baseSeconds !== 0;
  }

  /** Replaces T3 with the time at which the reply really left (RFC 8972 section 4.7). */
  followUp(seconds: number, nanos: number): void {
    const shift = elapsed(this.#t3Seconds, this.#t3Nanos, seconds, nanos);
    if (!(this.dwell + shift >= 0 && shift <= this.roundTrip)) return;
    this.dwell += shift;
    this.roundTrip -= shift;
    this.reverse -= shift;
    this.followedUp = true;
  }

  #measureRoundTrip(probe: Departure, reply: Readonly<Reply>, clocks: OffsetWatch): void {
    const { t1Seconds, t1Nanos } = probe;
    const { t2Seconds, t2Nanos } = reply;
    const whole = elapsed(t1Seconds, t1Nanos, reply.t4Seconds, reply.t4Nanos);
    const dwell = elapsed(t2Seconds, t2Nanos, reply.t3Seconds, reply.t3Nanos);
    const roundTrip = whole - (dwell || 0);
    // PTP's format can hold nanoseconds that no clock shows.
    const isNoTime = t2Nanos >= second || reply.t3Nanos >= second;
    const isTooLong = whole > reply.at - probe.sentAt + tolerance;
    if (!(roundTrip >= 0) || dwell < 0 || isNoTime || isTooLong) {
      this.discarded = true;
      return;
    }
    this.roundTrip = roundTrip;
    this.dwell = dwell;
    if (Number.isNaN(dwell)) return;
    this.forward = this.#leg(probe, t2Seconds, t2Nanos, roundTrip, clocks);
    this.reverse = roundTrip - this.forward;
  }

  #measureOneWay(
    probe: Departure,
    reply: Readonly<Reply>,
    way: Direction,
    clocks: OffsetWatch,
  ): void {
    this[way] = this.#leg(probe, reply.t4Seconds, reply.t4Nanos, this.#lossTimeout, clocks);
  }

  /** From T1 to a time on the other clock, where the true delay is at most `longest`. */
  #leg(
    probe: Departure,
    seconds: number,
    nanos: number,
    longest: number,
    clocks: OffsetWatch,
  ): number {
    const high = elapsed(probe.t1Seconds, probe.t1Nanos, seconds, nanos);
    const bounds = { low: high - longest, high, at: probe.sentAt };
    this.discarded = !clocks.accepts(bounds, (seconds - probe.t1Seconds) | 0);
    if (this.discarded) return NaN;
    return elapsed(probe.t1Seconds + clocks.baseSeconds, probe.t1Nanos, seconds, nanos);
  }
}

/** Seconds are subtracted modulo 2^32, so the end of an NTP era passes unnoticed. */
function elapsed(fromSeconds: number, fromNanos: number, seconds: number, nanos: number): number {
  return ((seconds - fromSeconds) | 0) * second + Math.round(nanos - fromNanos);
}

function worseOf(a: TimestampSource, b: TimestampSource): TimestampSource {
  return a === b || sourcesWorstFirst.indexOf(a) < sourcesWorstFirst.indexOf(b) ? a : b;
}

/** Test packets leave with TTL 255, but many hosts answer with their usual 64 or 128. */
function hopsFrom(ttl: number): number {
  if (!(ttl > 0)) return NaN;
  return (ttl <= 64 ? 64 : ttl <= 128 ? 128 : 255) - ttl;
}
