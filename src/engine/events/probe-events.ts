// Probe events cross to the main thread as octets: a word for the type and the stream's ID, then
// the fields.
import { constants } from 'node:os';
import { sourcesWorstFirst, type Reply, type TimestampSource } from '../../stats/index.js';

/**
 * Each comment lists the fields. They are 32-bit words, except that `atNs` and counts are doubles.
 */
export const EventType = {
  /** atNs, seconds, nanoseconds */
  started: 0,
  /** atNs, sequence, seconds, nanoseconds */
  sent: 1,
  /** A `sent` that failed, with the error's number in place of the sequence. */
  unsent: 2,
  /** sequence, seconds, nanoseconds, source */
  transmitted: 3,
  /** The fields that `EventWriter.reply` writes. */
  replied: 4,
  /** count, atNs */
  skipped: 5,
  /** count, atNs */
  hostDropped: 6,
  /** atNs, fault */
  invalid: 7,
  /** atNs, the error's number */
  icmpError: 8,
  /** Three doubles: received packets, sent packets, timestamp information */
  reflectorReport: 9,
  /** Nothing more will be sent. */
  exhausted: 10,
  /** atNs. This event concerns every stream */
  clockStepped: 11,
  /** The reflector's numbers from here on may be copies of the sender's. */
  numberingInDoubt: 12,
  /** Whether the numbers since `numberingInDoubt` are proven to be the reflector's own */
  numberingJudged: 13,
} as const;

export type EventType = (typeof EventType)[keyof typeof EventType];

/** The octets that an event of each type takes. */
export const eventSize: Record<EventType, number> = {
  [EventType.started]: 20,
  [EventType.sent]: 24,
  [EventType.unsent]: 24,
  [EventType.transmitted]: 20,
  [EventType.replied]: 80,
  [EventType.skipped]: 20,
  [EventType.hostDropped]: 20,
  [EventType.invalid]: 16,
  [EventType.icmpError]: 16,
  [EventType.reflectorReport]: 28,
  [EventType.exhausted]: 4,
  [EventType.clockStepped]: 12,
  [EventType.numberingInDoubt]: 4,
  [EventType.numberingJudged]: 8,
};

export const eventHead = (type: EventType, streamId: number): number => (streamId << 4) | type;
export const eventTypeOf = (head: number): EventType => (head & 0xf) as EventType;
export const streamIdOf = (head: number): number => head >>> 4;

/** By `ReplyFault`: the clause that last-error quotes. */
export const faultReasons = [
  'a packet came from another address or port than the one probed',
  'a reply was too short for the mode in use',
  'a reply failed its HMAC check',
  'a reply did not match any probe that was sent',
  "a reply had another link's micro-session ID",
  'the reflector does not answer micro sessions on this link',
] as const;

/** Why a packet is not taken as a reply. */
export const ReplyFault = {
  wrongSource: 0,
  short: 1,
  forged: 2,
  unsolicited: 3,
  wrongLink: 4,
  notMicro: 5,
} as const;
export type ReplyFault = (typeof ReplyFault)[keyof typeof ReplyFault];

/** An error crosses as the index of its code in this list. */
export const errorCodes = Object.keys(constants.errno);

/** A word cannot hold NaN, so flags say which words a reply really has. */
const ReplyFlag = {
  synchronized: 1,
  followsUp: 2,
  hasNumber: 4,
  hasTimes: 8,
  hasFollowUp: 16,
  kernelStamped: 32,
  hardwareStamped: 64,
} as const;

const flagsOf = (reply: Readonly<Reply>): number =>
  (reply.synchronized ? ReplyFlag.synchronized : 0) |
  (reply.followsUp ? ReplyFlag.followsUp : 0) |
  (Number.isNaN(reply.reflectorSequence) ? 0 : ReplyFlag.hasNumber) |
  (Number.isNaN(reply.t2Seconds) ? 0 : ReplyFlag.hasTimes) |
  (Number.isNaN(reply.followUpSequence) ? 0 : ReplyFlag.hasFollowUp) |
  (reply.t4Source === 'kernel' ? ReplyFlag.kernelStamped : 0) |
  (reply.t4Source === 'hardware' ? ReplyFlag.hardwareStamped : 0);

const sourceIn = (flags: number): TimestampSource =>
  flags & ReplyFlag.kernelStamped
    ? 'kernel'
    : flags & ReplyFlag.hardwareStamped
      ? 'hardware'
      : 'user';

/** Writes fields one after another. Seconds are kept modulo 2^32, as on the wire. */
export class EventWriter {
  offset = 0;

  constructor(public view: DataView) {}

  word(value: number): this {
    this.view.setUint32(this.offset, value, true);
    this.offset += 4;
    return this;
  }

  double(value: number): this {
    this.view.setFloat64(this.offset, value, true);
    this.offset += 8;
    return this;
  }

  source(source: TimestampSource): this {
    return this.word(sourcesWorstFirst.indexOf(source));
  }

  reply(reply: Readonly<Reply>): void {
    this.double(reply.atNs).double(reply.clockErrorNs).short(flagsOf(reply));
    this.short(reply.forwardTtl).short(reply.forwardDscp).short(reply.forwardEcn);
    this.short(reply.ttl).short(reply.dscp).short(reply.ecn).short(reply.responseCode);
    this.word(reply.sequence).word(reply.reflectorSequence);
    this.word(reply.t2Seconds).word(reply.t2Nanos).word(reply.t3Seconds).word(reply.t3Nanos);
    this.word(reply.t4Seconds).word(reply.t4Nanos);
    this.word(reply.followUpSequence).word(reply.followUpSeconds).word(reply.followUpNanos);
  }

  /** A small whole number, or NaN. */
  private short(value: number): this {
    this.view.setInt16(this.offset, Number.isNaN(value) ? -1 : value, true);
    this.offset += 2;
    return this;
  }
}

/** Reads what an `EventWriter` wrote. */
export class EventReader {
  offset = 0;

  constructor(private readonly view: DataView) {}

  word(): number {
    return this.view.getUint32((this.offset += 4) - 4, true);
  }

  double(): number {
    return this.view.getFloat64((this.offset += 8) - 8, true);
  }

  source(): TimestampSource {
    return sourcesWorstFirst[this.word()] ?? 'user';
  }

  reply(into: Reply): Reply {
    into.atNs = this.double();
    into.clockErrorNs = this.double();
    const flags = this.short();
    into.synchronized = (flags & ReplyFlag.synchronized) !== 0;
    into.followsUp = (flags & ReplyFlag.followsUp) !== 0;
    into.t4Source = sourceIn(flags);
    into.forwardTtl = this.short();
    into.forwardDscp = this.short();
    into.forwardEcn = this.short();
    into.ttl = this.short();
    into.dscp = this.short();
    into.ecn = this.short();
    into.responseCode = this.short();
    into.sequence = this.word();
    into.reflectorSequence = this.wordIf(flags & ReplyFlag.hasNumber);
    into.t2Seconds = this.wordIf(flags & ReplyFlag.hasTimes);
    into.t2Nanos = this.wordIf(flags & ReplyFlag.hasTimes);
    into.t3Seconds = this.wordIf(flags & ReplyFlag.hasTimes);
    into.t3Nanos = this.wordIf(flags & ReplyFlag.hasTimes);
    into.t4Seconds = this.word();
    into.t4Nanos = this.word();
    into.followUpSequence = this.wordIf(flags & ReplyFlag.hasFollowUp);
    into.followUpSeconds = this.wordIf(flags & ReplyFlag.hasFollowUp);
    into.followUpNanos = this.wordIf(flags & ReplyFlag.hasFollowUp);
    return into;
  }

  private short(): number {
    const value = this.view.getInt16((this.offset += 2) - 2, true);
    return value < 0 ? NaN : value;
  }

  private wordIf(isPresent: number): number {
    const value = this.word();
    return isPresent ? value : NaN;
  }
}
