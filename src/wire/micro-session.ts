// The two IDs that tie a test packet to one link of an aggregated group (RFC 9533, RFC 9534).
import type { Layout } from './layout.js';
import { findTlv } from './tlv-reflector.js';
import { tlvHeaderSize, TlvType } from './tlv.js';

/** The IDs that the sender and the reflector give the link. Zero means none. */
export interface MicroIds {
  sender: number;
  reflector: number;
}

/** Reads two adjacent IDs, as a TWAMP request and STAMP's TLV have them. */
export function readIds(packet: Buffer, offset: number, into: MicroIds): void {
  into.sender = packet.readUInt16BE(offset);
  into.reflector = packet.readUInt16BE(offset + 2);
}

export function writeIds(packet: Buffer, offset: number, { sender, reflector }: MicroIds): void {
  packet.writeUInt16BE(sender, offset);
  packet.writeUInt16BE(reflector, offset + 2);
}

export function readReplyIds(layout: Layout, reply: Buffer, into: MicroIds): void {
  into.sender = reply.readUInt16BE(layout.replySenderId);
  into.reflector = reply.readUInt16BE(layout.replyReflectorId);
}

/** The offset of a request's IDs, or undefined if it has none. */
export function findIds(layout: Layout, request: Buffer, length: number): number | undefined {
  if (!layout.hasSsid) return layout.requestIds || undefined;
  const tlv = findTlv(TlvType.microSession, request, layout.senderSize, length);
  return tlv && tlv + tlvHeaderSize;
}

/**
 * A request with a reflector ID must have arrived on the link with that ID (RFC 9533 section
 * 4.2.4).
 */
export function fitsLink(request: Buffer, idsOffset: number, linkId: number): boolean {
  const named = request.readUInt16BE(idsOffset + 2);
  return named === 0 || named === linkId;
}
