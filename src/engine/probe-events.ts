// Probe events cross to the main thread as doubles: the kind, the stream's id, then the fields.
import { constants } from 'node:os';
import type { Reply, TimestampSource } from '../stats/index.js';

export const event = {
  /** at, seconds, nanoseconds */
  started: 0,
  /** sequence, at, seconds, nanoseconds, and where the batch's last such event began */
  sent: 1,
  /** A `sent` that failed, with the error's number in place of the sequence. */
  unsent: 2,
  /** sequence, seconds, nanoseconds, source */
  transmitted: 3,
  /** As `packReply` has it. */
  replied: 4,
  /** count, at */
  skipped: 5,
  /** count, at */
  hostDropped: 6,
  /** at, fault */
  invalid: 7,
  /** at, the error's number */
  bounced: 8,
  /** received packets, sent packets, timestamp information */
  reflectorReport: 9,
  /** Nothing more will be sent. */
  exhausted: 10,
  /** at; it concerns every stream */
  clockStepped: 11,
} as const;

export type EventKind = (typeof event)[keyof typeof event];

/** The doubles that an event of each kind takes. */
export const eventSize: Record<EventKind, number> = {
  [event.started]: 5,
  [event.sent]: 7,
  [event.unsent]: 7,
  [event.transmitted]: 6,
  [event.replied]: 25,
  [event.skipped]: 4,
  [event.hostDropped]: 4,
  [event.invalid]: 4,
  [event.bounced]: 4,
  [event.reflectorReport]: 5,
  [event.exhausted]: 2,
  [event.clockStepped]: 3,
};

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

export const timestampSources: readonly TimestampSource[] = ['user', 'kernel', 'hardware'];
export const errorCodes = Object.keys(constants.errno);

export function packReply(reply: Readonly<Reply>, events: Float64Array, at: number): void {
  events[at++] = reply.sequence;
  events[at++] = reply.at;
  events[at++] = reply.reflectorSequence;
  events[at++] = reply.t2Seconds;
  events[at++] = reply.t2Nanos;
  events[at++] = reply.t3Seconds;
  events[at++] = reply.t3Nanos;
  events[at++] = reply.t4Seconds;
  events[at++] = reply.t4Nanos;
  events[at++] = timestampSources.indexOf(reply.t4Source);
  events[at++] = Number(reply.synchronized);
  events[at++] = reply.clockError;
  events[at++] = reply.forwardTtl;
  events[at++] = reply.forwardDscp;
  events[at++] = reply.forwardEcn;
  events[at++] = reply.ttl;
  events[at++] = reply.dscp;
  events[at++] = reply.ecn;
  events[at++] = Number(reply.followsUp);
  events[at++] = reply.followUpSequence;
  events[at++] = reply.followUpSeconds;
  events[at++] = reply.followUpNanos;
  events[at] = reply.responseCode;
}

/** Reads the fields of a batch's events one after another. */
export class EventReader {
  at = 0;

  constructor(private readonly events: Float64Array) {}

  next(): number {
    return this.events[this.at++] ?? NaN;
  }

  source(): TimestampSource {
    return timestampSources[this.next()] ?? 'user';
  }

  reply(into: Reply): Reply {
    into.sequence = this.next();
    into.at = this.next();
    into.reflectorSequence = this.next();
    into.t2Seconds = this.next();
    into.t2Nanos = this.next();
    into.t3Seconds = this.next();
    into.t3Nanos = this.next();
    into.t4Seconds = this.next();
    into.t4Nanos = this.next();
    into.t4Source = this.source();
    into.synchronized = this.next() === 1;
    into.clockError = this.next();
    into.forwardTtl = this.next();
    into.forwardDscp = this.next();
    into.forwardEcn = this.next();
    into.ttl = this.next();
    into.dscp = this.next();
    into.ecn = this.next();
    into.followsUp = this.next() === 1;
    into.followUpSequence = this.next();
    into.followUpSeconds = this.next();
    into.followUpNanos = this.next();
    into.responseCode = this.next();
    return into;
  }
}
