import type { Outgoing, Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import { echoSequenceOf, encodeEchoRequest, isEchoOf, writeEchoSequence } from '../../wire/icmp.js';
import { fault, type Fault } from '../probe-events.js';
import { pad, widen, type Probe } from './probe.js';
import type { Stream } from './stream.js';

/** RFC 8912 section 9.2.2. */
const defaultDataSize = 32;

/** ICMP and ICMPv6 Echo Requests, whose data is the padding. */
export class IcmpProbe implements Probe {
  readonly length: number;
  private readonly request: Buffer;

  constructor(stream: Stream, isIPv4: boolean) {
    const data = pad(Buffer.alloc(stream.padding ?? defaultDataSize), 0, stream);
    this.request = encodeEchoRequest(isIPv4, data);
    this.length = this.request.length;
  }

  write(sequence: number, outgoing: Outgoing): void {
    outgoing.bytes = this.request;
    writeEchoSequence(this.request, sequence & 0xffff);
  }

  read({ bytes, length }: Packet, latest: number, into: Reply): Fault | undefined {
    if (!isEchoOf(this.request, bytes, length)) return fault.unasked;
    into.sequence = widen(echoSequenceOf(bytes), latest);
    return undefined;
  }
}
