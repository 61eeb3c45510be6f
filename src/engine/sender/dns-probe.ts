import { randomInt } from 'node:crypto';
import type { Outgoing, Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import {
  encodeQuery,
  isResponseTo,
  queryIdOf,
  responseCodeOf,
  writeQueryId,
} from '../../wire/dns.js';
import { fault, type Fault } from '../probe-events.js';
import { widen, type Probe } from './probe.js';
import type { DnsFormat } from './stream.js';

/** DNS queries, told apart by an ID that counts up from a random one (RFC 8912 section 6). */
export class DnsProbe implements Probe {
  readonly length: number;
  private readonly query: Buffer;
  private readonly firstId = randomInt(2 ** 16);

  constructor({ queryName, queryType }: DnsFormat) {
    this.query = encodeQuery(queryName, queryType);
    this.length = this.query.length;
  }

  write(sequence: number, outgoing: Outgoing): void {
    outgoing.bytes = this.query;
    writeQueryId(this.query, (this.firstId + sequence) & 0xffff);
  }

  read({ bytes, length }: Packet, latest: number, into: Reply): Fault | undefined {
    if (!isResponseTo(this.query, bytes, length)) return fault.unasked;
    into.sequence = widen(queryIdOf(bytes) - this.firstId, latest);
    into.responseCode = responseCodeOf(bytes);
    return undefined;
  }
}
