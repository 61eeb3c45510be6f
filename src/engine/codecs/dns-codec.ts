import { randomInt } from 'node:crypto';
import type { OutgoingPacket, Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import {
  encodeQuery,
  isResponseTo,
  queryIdOf,
  responseCodeOf,
  writeQueryId,
} from '../../wire/dns.js';
import type { DnsFormat } from '../common/stream.js';
import { ReplyFault } from '../events/probe-events.js';
import { widenSequence, type ProbeCodec } from './probe-codec.js';

/** DNS queries, told apart by an ID that counts up from a random one (RFC 8912 section 6). */
export class DnsCodec implements ProbeCodec {
  readonly length: number;
  private readonly query: Buffer;
  private readonly firstId = randomInt(2 ** 16);

  constructor({ queryName, queryType }: DnsFormat) {
    this.query = encodeQuery(queryName, queryType);
    this.length = this.query.length;
  }

  write(sequence: number, outgoing: OutgoingPacket): void {
    outgoing.bytes = this.query;
    writeQueryId(this.query, (this.firstId + sequence) & 0xffff);
  }

  read({ bytes, length }: Packet, lastSequence: number, into: Reply): ReplyFault | undefined {
    if (!isResponseTo(this.query, bytes, length)) return ReplyFault.unsolicited;
    into.sequence = widenSequence(queryIdOf(bytes) - this.firstId, lastSequence);
    into.responseCode = responseCodeOf(bytes);
    return undefined;
  }
}
