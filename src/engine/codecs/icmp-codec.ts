import type { OutgoingPacket, Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import { echoSequenceOf, encodeEchoRequest, isEchoOf, writeEchoSequence } from '../../wire/icmp.js';
import type { Stream } from '../common/stream.js';
import { ReplyFault } from '../events/probe-events.js';
import { fillPadding, widenSequence, type ProbeCodec } from './probe-codec.js';

/** RFC 8912 section 9.2.2. */
const defaultDataSize = 32;

/** ICMP and ICMPv6 Echo Requests, whose data is the padding. */
export class IcmpCodec implements ProbeCodec {
  readonly length: number;
  private readonly request: Buffer;

  constructor(stream: Stream, isIPv4: boolean) {
    const data = fillPadding(Buffer.alloc(stream.padding ?? defaultDataSize), 0, stream);
    this.request = encodeEchoRequest(isIPv4, data);
    this.length = this.request.length;
  }

  write(sequence: number, outgoing: OutgoingPacket): void {
    outgoing.bytes = this.request;
    writeEchoSequence(this.request, sequence & 0xffff);
  }

  read({ bytes, length }: Packet, lastSequence: number, into: Reply): ReplyFault | undefined {
    if (!isEchoOf(this.request, bytes, length)) return ReplyFault.unsolicited;
    into.sequence = widenSequence(echoSequenceOf(bytes), lastSequence);
    return undefined;
  }
}
