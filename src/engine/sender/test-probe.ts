import { readWallClock, WallTime, type Outgoing, type Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import { errorOf, isSynchronized } from '../../wire/error-estimate.js';
import type { Layout } from '../../wire/layout.js';
import { blankReflection, readReply, writeHeader, writeSendTime } from '../../wire/test-packet.js';
import { isUnsetTimestamp, readTimestamp, type TimestampFormat } from '../../wire/timestamp.js';
import type { HostClock } from '../host-clock.js';
import type { Keyed } from '../keyed.js';
import { fault, type Fault } from '../probe-events.js';
import type { Probe } from './probe.js';
import type { Schedule } from './stream.js';

/** Replies to so many of the latest requests must return the very Timestamp that was sent. */
const rememberedOf = (schedule: Schedule): number =>
  schedule.kind === 'periodic' && schedule.interval >= 0.2 ? 16 : 64;

const header = { sequence: 0, errorEstimate: 0 };
const fields = blankReflection();
const time = new WallTime();

export interface TestPackets {
  layout: Layout;
  /** The whole request, with its padding. */
  request: Buffer;
  /** If the request is only the beginning of its buffer. */
  length?: number;
  timestampFormat: TimestampFormat | undefined;
  keyed: Keyed | undefined;
  schedule: Schedule;
}

/** What TWAMP and STAMP have in common: a numbered, timestamped request and its reflection. */
export class TestProbe implements Probe {
  readonly length: number;
  protected readonly layout: Layout;
  protected readonly request: Buffer;
  private readonly timestampFormat: TimestampFormat;
  private readonly keyed: Keyed | undefined;
  private readonly sentNanoseconds: Int32Array;

  constructor(
    packets: TestPackets,
    protected readonly clock: HostClock,
  ) {
    this.layout = packets.layout;
    this.request = packets.request;
    this.timestampFormat = packets.timestampFormat ?? 'ntp';
    this.keyed = packets.keyed;
    this.sentNanoseconds = new Int32Array(rememberedOf(packets.schedule));
    this.length = packets.length ?? packets.request.length;
  }

  write(sequence: number, outgoing: Outgoing): void {
    const { layout, request, clock, keyed } = this;
    header.sequence = sequence;
    header.errorEstimate = clock.errorEstimate[this.timestampFormat];
    writeHeader(layout, request, header);
    this.extend?.(sequence);
    outgoing.bytes = request;
    if (keyed?.request.coversTimestamp) {
      writeSendTime(layout, request, readWallClock(time), clock.taiOffset);
    } else {
      outgoing.clockOffset = layout.timestamp;
      outgoing.clockFormat = clock.format[this.timestampFormat];
    }
    keyed?.request.seal(request);
  }

  /** Adds to a request that has its header and is not yet sealed. */
  protected extend?(sequence: number): void;

  prefetch(sequence: number): number {
    return this.sentNanoseconds[sequence % this.sentNanoseconds.length] ?? 0;
  }

  sent(sequence: number, outgoing: Outgoing): void {
    const written = outgoing.clockFormat ? outgoing.time : time;
    this.sentNanoseconds[sequence % this.sentNanoseconds.length] = written.nanoseconds;
  }

  read({ bytes, length }: Packet, latest: number, into: Reply): Fault | undefined {
    if (length < this.layout.shortestReply) return fault.short;
    if (this.keyed && !this.keyed.reply.open(bytes)) return fault.forged;
    readReply(this.layout, bytes, fields, this.clock.taiOffset);
    if (!this.echoesTimestamp(bytes, fields.senderSequence, latest)) return fault.unasked;

    into.sequence = fields.senderSequence;
    into.reflectorSequence = fields.sequence;
    if (this.hasTimestamps(bytes)) this.copyTimes(into);
    // No packet arrives with a TTL of zero: such a reflector has left the field alone.
    if (fields.ttl > 0) into.forwardTtl = fields.ttl;
    if (this.layout.hasSenderTos) setForwardTos(into, fields.tos);
    return undefined;
  }

  close(): void {
    this.keyed?.close();
  }

  /** This tells our replies from those to an earlier stream on the same port, and from guesses. */
  private echoesTimestamp(reply: Buffer, sequence: number, latest: number): boolean {
    if ((latest - sequence) >>> 0 >= this.sentNanoseconds.length) return true;
    const { echo, timestamp } = this.layout;
    readTimestamp(reply, echo + timestamp, time, this.timestampFormat, 0);
    return time.nanoseconds === this.sentNanoseconds[sequence % this.sentNanoseconds.length];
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
    into.clockError = (errorOf(this.clock.errorEstimate.ntp) + errorOf(fields.errorEstimate)) * 1e9;
  }
}

export function setForwardTos(reply: Reply, tos: number): void {
  reply.forwardDscp = tos >> 2;
  reply.forwardEcn = tos & 3;
}
