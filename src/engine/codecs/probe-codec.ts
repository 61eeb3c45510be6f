import { randomFillSync } from 'node:crypto';
import type { OutgoingPacket, Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import type { Stream } from '../common/stream.js';
import type { ReplyFault } from '../events/probe-events.js';

/** Writes the requests of one stream and reads its replies. Sequence numbers have 32 bits. */
export interface ProbeCodec {
  /** The length of each request, in octets. */
  readonly length: number;
  /** Gives `outgoing` the bytes of the request with this number, and where any Timestamp goes. */
  write(sequence: number, outgoing: OutgoingPacket): void;
  /** The request has been sent, and `outgoing.time` is set. */
  sent?(sequence: number, outgoing: OutgoingPacket): void;
  /** Fills in what a reply carries, or says why the packet is not a reply. */
  read(packet: Packet, lastSequence: number, into: Reply): ReplyFault | undefined;
  close?(): void;
}

/** The sequence number at or before `lastSequence` that ends in these 16 bits. */
export const widenSequence = (low: number, lastSequence: number): number =>
  (lastSequence - ((lastSequence - low) & 0xffff)) >>> 0;

/** Fills a zeroed packet from `start` on. Every packet of a stream has the same padding. */
export function fillPadding(packet: Buffer, start: number, { fill }: Stream): Buffer {
  return fill === 'random' ? randomFillSync(packet, start) : packet;
}
