// The record that a receiver keeps of one test packet (RFC 4656 section 3.9).
import { defineMessage } from '../control/message.js';
import type { Layout } from '../layout.js';
import { writeNtp, type NtpTimestamp, type UnixTime } from '../timestamp.js';

export interface PacketRecord {
  sequence: number;
  sendEstimate: number;
  receiveEstimate: number;
  sendTime: NtpTimestamp;
  /** Zero for a packet that was lost. */
  receiveTime: NtpTimestamp;
  ttl: number;
}

/** Seq Number at 0, the Error Estimates at 4 and 6, the timestamps at 8 and 16, TTL at 24. */
export const packetRecord = defineMessage<PacketRecord>({
  size: 25,
  write(bytes, record) {
    bytes.writeUInt32BE(record.sequence, 0);
    bytes.writeUInt16BE(record.sendEstimate, 4);
    bytes.writeUInt16BE(record.receiveEstimate, 6);
    bytes.writeBigUInt64BE(record.sendTime, 8);
    bytes.writeBigUInt64BE(record.receiveTime, 16);
    bytes.writeUInt8(record.ttl, 24);
  },
  read: (bytes) => ({
    sequence: bytes.readUInt32BE(0),
    sendEstimate: bytes.readUInt16BE(4),
    receiveEstimate: bytes.readUInt16BE(6),
    sendTime: bytes.readBigUInt64BE(8),
    receiveTime: bytes.readBigUInt64BE(16),
    ttl: bytes.readUInt8(24),
  }),
});

/** The TTL that is recorded for a lost packet, or when the IP header cannot be read. */
export const unknownTtl = 255;

export const isLost = ({ receiveTime }: PacketRecord): boolean => receiveTime === 0n;

/**
 * The record of a lost packet. For its Send Error Estimate the RFC asks for Multiplier 1 and Scale
 * 64, which the six-bit field holds as zero.
 */
export function lostRecord(
  sequence: number,
  due: NtpTimestamp,
  receiveEstimate: number,
): PacketRecord {
  return {
    sequence,
    sendEstimate: 1,
    receiveEstimate,
    sendTime: due,
    receiveTime: 0n,
    ttl: unknownTtl,
  };
}

/** What the receiver observed when a packet arrived. */
export interface Receipt {
  time: UnixTime;
  errorEstimate: number;
  ttl: number;
}

/** Writes the record of a decrypted test packet in place, without allocating. */
export function recordPacket(
  layout: Layout,
  packet: Buffer,
  receipt: Receipt,
  into: Buffer,
  offset: number,
): void {
  into.writeInt32BE(packet.readInt32BE(0), offset);
  into.writeUInt16BE(packet.readUInt16BE(layout.errorEstimate), offset + 4);
  into.writeUInt16BE(receipt.errorEstimate, offset + 6);
  into.writeInt32BE(packet.readInt32BE(layout.timestamp), offset + 8);
  into.writeInt32BE(packet.readInt32BE(layout.timestamp + 4), offset + 12);
  writeNtp(into, offset + 16, receipt.time);
  into.writeUInt8(receipt.ttl, offset + 24);
}
