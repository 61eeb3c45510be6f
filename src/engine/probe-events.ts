// Probe events cross to the main thread as octets: a word for the kind and the stream, then the fields.
import { constants } from 'node:os';
import { sourcesWorstFirst, type Reply, type TimestampSource } from '../stats/index.js';

/** Fields are 32-bit words, except that `at` and counts are doubles. */
export const event = {
  /** at, seconds, nanoseconds */
  started: 0,
  /** at, sequence, seconds, nanoseconds */
  sent: 1,
  /** A `sent` that failed, with the error's number in place of the sequence. */
  unsent: 2,
  /** sequence, seconds, nanoseconds, source */
  transmitted: 3,
  /** As `EventWriter.reply` has it. */
  replied: 4,
  /** count, at */
  skipped: 5,
  /** count, at */
  hostDropped: 6,
  /** at, fault */
  invalid: 7,
  /** at, the error's number */
  bounced: 8,
  /** Three doubles: received packets, sent packets, timestamp information */
  reflectorReport: 9,
  /** Nothing more will be sent. */
  exhausted: 10,
  /** at; it concerns every stream */
  clockStepped: 11,
} as const;

export type EventKind = (typeof event)[keyof typeof event];

/** The octets that an event of each kind takes. */
export const eventSize: Record<EventKind, number> = {
  [event.started]: 20,
  [event.sent]: 24,
  [event.unsent]: 24,
  [event.transmitted]: 20,
  [event.replied]: 80,
  [event.skipped]: 20,
  [event.hostDropped]: 20,
  [event.invalid]: 16,
  [event.bounced]: 16,
  [event.reflectorReport]: 28,
  [event.exhausted]: 4,
  [event.clockStepped]: 12,
};

export const headOf = (kind: EventKind, stream: number): number => (stream << 4) | kind;
export const kindOf = (head: number): EventKind => (head & 0xf) as EventKind;
export const streamOf = (head: number): number => head >>> 4;

/** Why a packet is not taken as a reply. */
export const faults = [
  'a packet came from another address or port than the one probed',
  'a reply was too short for the mode in use',
  'a reply failed its HMAC check',
  'a reply did not match any probe that was sent',
  "a reply had another link's micro-session ID",
  'the reflector does not answer micro sessions on this link',
] as const;

export const fault = {
  stranger: 0,
  short: 1,
  forged: 2,
  unasked: 3,
  wrongLink: 4,
  notMicro: 5,
} as const;
export type Fault = (typeof fault)[keyof typeof fault];

export const errorCodes = Object.keys(constants.errno);

/** A word cannot hold NaN, so flags say which of a reply's words it has. */
const flag = {
  synchronized: 1,
  followsUp: 2,
  hasNumber: 4,
  hasTimes: 8,
  hasFollowUp: 16,
  kernelStamped: 32,
  hardwareStamped: 64,
} as const;

const flagsOf = (reply: Readonly<Reply>): number =>
  (reply.synchronized ? flag.synchronized : 0) |
  (reply.followsUp ? flag.followsUp : 0) |
  (Number.isNaN(reply.reflectorSequence) ? 0 : flag.hasNumber) |
  (Number.isNaN(reply.t2Seconds) ? 0 : flag.hasTimes) |
  (Number.isNaN(reply.followUpSequence) ? 0 : flag.hasFollowUp) |
  (reply.t4Source === 'kernel' ? flag.kernelStamped : 0) |
  (reply.t4Source === 'hardware' ? flag.hardwareStamped : 0);

const sourceIn = (flags: number): TimestampSource =>
  flags & flag.kernelStamped ? 'kernel' : flags & flag.hardwareStamped ? 'hardware' : 'user';

/** Writes fields one after another. Seconds are kept modulo 2^32, as on the wire. */
export class EventWriter {
  at = 0;

  constructor(public view: DataView) {}

  word(value: number): this {
    this.view.setUint32(this.at, value, true);
    this.at += 4;
    return this;
  }

  double(value: number): this {
    this.view.setFloat64(this.at, value, true);
    this.at += 8;
    return this;
  }

  source(source: TimestampSource): this {
    return this.word(sourcesWorstFirst.indexOf(source));
  }

  reply(reply: Readonly<Reply>): void {
    this.double(reply.at).double(reply.clockError).short(flagsOf(reply));
    this.short(reply.forwardTtl).short(reply.forwardDscp).short(reply.forwardEcn);
    this.short(reply.ttl).short(reply.dscp).short(reply.ecn).short(reply.responseCode);
    this.word(reply.sequence).word(reply.reflectorSequence);
    this.word(reply.t2Seconds).word(reply.t2Nanos).word(reply.t3Seconds).word(reply.t3Nanos);
    this.word(reply.t4Seconds).word(reply.t4Nanos);
    this.word(reply.followUpSequence).word(reply.followUpSeconds).word(reply.followUpNanos);
  }

  /** A small whole number, or NaN. */
  private short(value: number): this {
    this.view.setInt16(this.at, Number.isNaN(value) ? -1 : value, true);
    this.at += 2;
    return this;
  }
}

/** Reads what an `EventWriter` wrote. */
export class EventReader {
  at = 0;

  constructor(private readonly view: DataView) {}

  word(): number {
    return this.view.getUint32((this.at += 4) - 4, true);
  }

  double(): number {
    return this.view.getFloat64((this.at += 8) - 8, true);
  }

  source(): TimestampSource {
    return sourcesWorstFirst[this.word()] ?? 'user';
  }

  reply(into: Reply): Reply {
    into.at = this.double();
    into.clockError = this.double();
    const flags = this.short();
    into.synchronized = (flags & flag.synchronized) !== 0;
    into.followsUp = (flags & flag.followsUp) !== 0;
    into.t4Source = sourceIn(flags);
    into.forwardTtl = this.short();
    into.forwardDscp = this.short();
    into.forwardEcn = this.short();
    into.ttl = this.short();
    into.dscp = this.short();
    into.ecn = this.short();
    into.responseCode = this.short();
    into.sequence = this.word();
    into.reflectorSequence = this.wordIf(flags & flag.hasNumber);
    into.t2Seconds = this.wordIf(flags & flag.hasTimes);
    into.t2Nanos = this.wordIf(flags & flag.hasTimes);
    into.t3Seconds = this.wordIf(flags & flag.hasTimes);
    into.t3Nanos = this.wordIf(flags & flag.hasTimes);
    into.t4Seconds = this.word();
    into.t4Nanos = this.word();
    into.followUpSequence = this.wordIf(flags & flag.hasFollowUp);
    into.followUpSeconds = this.wordIf(flags & flag.hasFollowUp);
    into.followUpNanos = this.wordIf(flags & flag.hasFollowUp);
    return into;
  }

  private short(): number {
    const value = this.view.getInt16((this.at += 2) - 2, true);
    return value < 0 ? NaN : value;
  }

  private wordIf(isPresent: number): number {
    const value = this.word();
    return isPresent ? value : NaN;
  }
}
