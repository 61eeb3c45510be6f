import { randomFillSync } from 'node:crypto';
import type { Outgoing, Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import type { Fault } from '../probe-events.js';
import type { Stream } from './stream.js';

/** The packets of one stream in one protocol. Sequence numbers have 32 bits. */
export interface Probe {
  /** Of each request, in octets. */
  readonly length: number;
  /** Gives `outgoing` the bytes of the request with this number, and its clock if it has one. */
  write(sequence: number, outgoing: Outgoing): void;
  /** That request has been sent, and `outgoing.time` is set. */
  sent?(sequence: number, outgoing: Outgoing): void;
  /** As an alarm's. */
  prefetch?(sequence: number): number;
  /** Fills in what a reply carries, or says why the packet is none. `latest` was the last sent. */
  read(packet: Packet, latest: number, into: Reply): Fault | undefined;
  close?(): void;
}

/** The sequence number at or before `latest` that ends in these 16 bits. */
export const widen = (low: number, latest: number): number =>
  (latest - ((latest - low) & 0xffff)) >>> 0;

/** Fills a zeroed packet from `start` on. Every packet of a stream has the same padding. */
export function pad(packet: Buffer, start: number, { fill }: Stream): Buffer {
  return fill === 'random' ? randomFillSync(packet, start) : packet;
}
