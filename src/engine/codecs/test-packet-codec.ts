import { readWallClock, WallTime, type OutgoingPacket, type Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import { errorSecondsOf, isSynchronized } from '../../wire/error-estimate.js';
import type { Layout } from '../../wire/layout.js';
import { blankReflection, readReply, writeHeader, writeSendTime } from '../../wire/test-packet.js';
import {
  isUnsetTimestamp,
  readTimestamp,
  type PacketTimestampFormat,
} from '../../wire/timestamp.js';
import type { SessionCiphers } from '../common/session-ciphers.js';
import type { Schedule } from '../common/stream.js';
import { ReplyFault } from '../events/probe-events.js';
import type { HostClock } from '../thread/host-clock.js';
import type { ProbeCodec } from './probe-codec.js';

/** Replies to this many of the latest requests must return the very Timestamp that was sent. */
const rememberedRequests = (schedule: Schedule): number =>
  schedule.kind === 'periodic' && schedule.interval >= 0.2 ? 16 : 64;

const header = { sequence: 0, errorEstimate: 0 };
const fields = blankReflection();
const time = new WallTime();
/** The Timestamp of the request, as the reply that was read last returns it. */
const echoed = new WallTime();

export interface TestPacketOptions {
  layout: Layout;
  /** The whole request, with its padding. */
  request: Buffer;
  /** The request's length, if it is only the beginning of its buffer. */
  length?: number;
  timestampFormat: PacketTimestampFormat | undefined;
  ciphers: SessionCiphers | undefined;
  schedule: Schedule;
}

/** What TWAMP and STAMP have in common: a numbered, timestamped request and its reflection. */
export class TestPacketCodec implements ProbeCodec {
  readonly length: number;
  protected readonly layout: Layout;
  protected readonly request: Buffer;
  private readonly timestampFormat: PacketTimestampFormat;
  private readonly ciphers: SessionCiphers | undefined;
  private readonly sentNanoseconds: Int32Array;
  /** The requests that were sent for a second time, which only their Timestamps tell apart. */
  private repeats: { sequence: number; nanoseconds: number }[] | undefined;

  constructor(
    options: TestPacketOptions,
    protected readonly clock: HostClock,
  ) {
    this.layout = options.layout;
    this.request = options.request;
    this.timestampFormat = options.timestampFormat ?? 'ntp';
    this.ciphers = options.ciphers;
    this.sentNanoseconds = new Int32Array(rememberedRequests(options.schedule));
    this.length = options.length ?? options.request.length;
  }

  write(sequence: number, outgoing: OutgoingPacket): void {
    const { layout, request, clock, ciphers } = this;
    header.sequence = sequence;
    header.errorEstimate = clock.errorEstimate[this.timestampFormat];
    writeHeader(layout, request, header);
    this.extend?.(sequence);
    outgoing.bytes = request;
    if (ciphers?.request.coversTimestamp) {
      writeSendTime(layout, request, readWallClock(time), clock.taiOffset);
    } else {
      outgoing.clockOffset = layout.timestamp;
      outgoing.clockFormat = clock.format[this.timestampFormat];
    }
    ciphers?.request.seal(request);
  }

  /** Adds to a request that has its header and is not yet sealed. */
  protected extend?(sequence: number): void;

  sent(sequence: number, outgoing: OutgoingPacket): void {
    const written = outgoing.clockFormat ? outgoing.time : time;
    this.sentNanoseconds[sequence % this.sentNanoseconds.length] = written.nanoseconds;
  }

  /** In place of `sent`, for a request whose number has been used before. */
  repeated(sequence: number, outgoing: OutgoingPacket): void {
    const { nanoseconds } = outgoing.clockFormat ? outgoing.time : time;
    (this.repeats ??= []).push({ sequence, nanoseconds });
  }

  /** Which repeat the reply that was just read answers, counting from 0; -1 if none. */
  get answeredRepeat(): number {
    const { repeats } = this;
    for (let index = 0; repeats && index < repeats.length; index++) {
      const repeat = repeats[index];
      const isSame = repeat?.sequence === fields.senderSequence;
      if (isSame && repeat.nanoseconds === echoed.nanoseconds) return index;
    }
    return -1;
  }

  /** How long ago the request left whose reply was just read. */
  elapsedNsAt(arrival: WallTime): number {
    return (arrival.seconds - echoed.seconds) * 1e9 + arrival.nanoseconds - echoed.nanoseconds;
  }

  read({ bytes, length }: Packet, lastSequence: number, into: Reply): ReplyFault | undefined {
    if (length < this.layout.shortestReply) return ReplyFault.short;
    if (this.ciphers && !this.ciphers.reply.open(bytes)) return ReplyFault.forged;
    readReply(this.layout, bytes, fields, this.clock.taiOffset);
    if (!this.echoesTimestamp(bytes, fields.senderSequence, lastSequence)) {
      return ReplyFault.unsolicited;
    }

    into.sequence = fields.senderSequence;
    into.reflectorSequence = fields.sequence;
    if (this.hasTimestamps(bytes)) this.copyTimes(into);
    // No packet arrives with a TTL of zero: such a reflector has left the field alone.
    if (fields.ttl > 0) into.forwardTtl = fields.ttl;
    if (this.layout.hasSenderTos) setForwardTos(into, fields.tos);
    return undefined;
  }

  close(): void {
    this.ciphers?.close();
  }

  /**
   * Tells this stream's replies from those of an earlier stream on the same port, and from guesses.
   */
  private echoesTimestamp(reply: Buffer, sequence: number, lastSequence: number): boolean {
    const { echo, timestamp } = this.layout;
    readTimestamp(reply, echo + timestamp, echoed, this.timestampFormat, this.clock.taiOffset);
    return (
      (lastSequence - sequence) >>> 0 >= this.sentNanoseconds.length ||
      echoed.nanoseconds === this.sentNanoseconds[sequence % this.sentNanoseconds.length] ||
      this.answeredRepeat >= 0
    );
  }

  private hasTimestamps(reply: Buffer): boolean {
    const { timestamp, receiveTimestamp } = this.layout;
    return !isUnsetTimestamp(reply, timestamp) && !isUnsetTimestamp(reply, receiveTimestamp);
  }

  private copyTimes(into: Reply): void {
    into.t2Seconds = fields.received.seconds;
    into.t2Nanos = fields.received.nanoseconds;
    into.t3Seconds = fields.sent.seconds;
    into.t3Nanos = fields.sent.nanoseconds;
    into.synchronized = this.clock.synchronized && isSynchronized(fields.errorEstimate);
    into.clockErrorNs =
      (errorSecondsOf(this.clock.errorEstimate.ntp) + errorSecondsOf(fields.errorEstimate)) * 1e9;
  }
}

export function setForwardTos(reply: Reply, tos: number): void {
  reply.forwardDscp = tos >> 2;
  reply.forwardEcn = tos & 3;
}
