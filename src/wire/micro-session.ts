// The two IDs that tie a test packet to one link of an aggregated group (RFC 9533, RFC 9534).
import type { Layout } from './layout.js';
import { findTlv } from './tlv-reflector.js';
import { tlvHeaderSize, tlvType } from './tlv.js';

/** Each is the ID that one end gives the link. Zero is none. */
export interface MicroIds {
  sender: number;
  reflector: number;
}

/** The IDs side by side, as in a TWAMP request and in STAMP's TLV. */
export function readIds(packet: Buffer, at: number, into: MicroIds): void {
  into.sender = packet.readUInt16BE(at);
  into.reflector = packet.readUInt16BE(at + 2);
}

export function writeIds(packet: Buffer, at: number, { sender, reflector }: MicroIds): void {
  packet.writeUInt16BE(sender, at);
  packet.writeUInt16BE(reflector, at + 2);
}

export function readReplyIds(layout: Layout, reply: Buffer, into: MicroIds): void {
  into.sender = reply.readUInt16BE(layout.replySenderId);
  into.reflector = reply.readUInt16BE(layout.replyReflectorId);
}

/** Where a request has its IDs, if it has any. */
export function findIds(layout: Layout, request: Buffer, length: number): number | undefined {
  if (!layout.hasSsid) return layout.requestIds || undefined;
  const tlv = findTlv(tlvType.microSession, request, layout.senderSize, length);
  return tlv && tlv + tlvHeaderSize;
}

/** A request that names the reflector's link must have come on it (RFC 9533 section 4.2.4). */
export function fitsLink(request: Buffer, idsAt: number, linkId: number): boolean {
  const named = request.readUInt16BE(idsAt + 2);
  return named === 0 || named === linkId;
}
