// TWAMP and STAMP test packets in the clear. Everything works in place and allocates nothing.
import { timestampFormatOf } from './error-estimate.js';
import type { Layout } from './layout.js';
import { readTimestamp, writeTimestamp, zeroTime, type WallTime } from './timestamp.js';

/** What the sender of either kind of packet says of it, apart from its Timestamp. */
export interface Header {
  sequence: number;
  errorEstimate: number;
}

/** What a reflector adds to a request. */
export interface Reflection extends Header {
  received: WallTime;
  /** Of the request, as it arrived. */
  ttl: number;
  tos: number;
  /** In a micro session, the reflector's ID for the link that it came on. */
  linkId?: number;
}

/** A reflector's packet. */
export interface Reply extends Reflection {
  sent: WallTime;
  senderSequence: number;
}

export const blankReflection = (): Reply => ({
  sequence: 0,
  errorEstimate: 0,
  received: zeroTime(),
  sent: zeroTime(),
  senderSequence: 0,
  ttl: 0,
  tos: 0,
});

export const sequenceOf = (packet: Buffer): number => packet.readUInt32BE(0);

export const errorEstimateOf = (layout: Layout, packet: Buffer): number =>
  packet.readUInt16BE(layout.errorEstimate);

export const ssidOf = (layout: Layout, packet: Buffer): number => packet.readUInt16BE(layout.ssid);

/** Starts a packet, zeroing MBZ fields that an earlier encryption in this buffer has filled. */
export function writeHeader(layout: Layout, packet: Buffer, header: Header): void {
  packet.writeUInt32BE(header.sequence, 0);
  clear(packet, 4, layout.shortestRequest);
  packet.writeUInt16BE(header.errorEstimate, layout.errorEstimate);
}

/** Writes the Timestamp in the format that the packet's Error Estimate names. */
export function writeSendTime(
  layout: Layout,
  packet: Buffer,
  time: WallTime,
  taiOffset: number,
): void {
  const format = timestampFormatOf(errorEstimateOf(layout, packet));
  writeTimestamp(packet, layout.timestamp, time, format, taiOffset);
}

/** A reply is as long as its request, or else the least that holds its fields. */
function replyLength(layout: Layout, requestLength: number): number {
  const isSymmetrical = layout.senderSize === layout.shortestReply;
  return Math.max(requestLength, isSymmetrical ? layout.shortestReply : layout.reflectorSize);
}

/**
 * Turns a request into its reply, all but the Timestamp, and returns the reply's length. The
 * padding is kept and loses its last octets (RFC 5357 section 4.2.1, RFC 6038 section 5.2.1).
 * The buffer needs room for `reflectorSize` octets, however short the request.
 */
export function reflect(
  layout: Layout,
  packet: Buffer,
  length: number,
  reflection: Reflection,
  taiOffset: number,
): number {
  const { timestamp, errorEstimate, echo, senderSize, reflectorSize } = layout;
  const sequence = packet.readInt32BE(0);
  const seconds = packet.readInt32BE(timestamp);
  const fraction = packet.readInt32BE(timestamp + 4);
  const estimate = packet.readUInt16BE(errorEstimate);
  // A request shorter than STAMP's comes from TWAMP Light, and has padding where the SSID lies.
  const ssid = layout.hasSsid && length >= senderSize ? ssidOf(layout, packet) : 0;
  const senderId = layout.requestIds && packet.readUInt16BE(layout.requestIds);

  if (length > reflectorSize && senderSize < reflectorSize) {
    packet.copyWithin(reflectorSize, senderSize, senderSize + length - reflectorSize);
  }
  clear(packet, 4, reflectorSize);

  packet.writeUInt32BE(reflection.sequence, 0);
  packet.writeUInt16BE(reflection.errorEstimate, errorEstimate);
  packet.writeUInt16BE(ssid, layout.ssid);
  const format = timestampFormatOf(reflection.errorEstimate);
  writeTimestamp(packet, layout.receiveTimestamp, reflection.received, format, taiOffset);
  packet.writeInt32BE(sequence, echo);
  packet.writeInt32BE(seconds, echo + timestamp);
  packet.writeInt32BE(fraction, echo + timestamp + 4);
  packet.writeUInt16BE(estimate, echo + errorEstimate);
  packet[layout.senderTtl] = reflection.ttl;
  if (layout.hasSenderTos) packet[layout.senderTtl + 1] = reflection.tos;
  if (layout.requestIds) {
    packet.writeUInt16BE(senderId, layout.replySenderId);
    packet.writeUInt16BE(reflection.linkId ?? 0, layout.replyReflectorId);
  }
  return replyLength(layout, length);
}

/** Reads a reply of at least `shortestReply` octets; false if a timestamp in it is no time. */
export function readReply(layout: Layout, packet: Buffer, into: Reply, taiOffset: number): boolean {
  into.sequence = sequenceOf(packet);
  into.errorEstimate = errorEstimateOf(layout, packet);
  into.senderSequence = packet.readUInt32BE(layout.echo);
  into.ttl = packet.readUInt8(layout.senderTtl);
  into.tos = layout.hasSenderTos ? packet.readUInt8(layout.senderTtl + 1) : 0;
  const format = timestampFormatOf(into.errorEstimate);
  return (
    readTimestamp(packet, layout.receiveTimestamp, into.received, format, taiOffset) &&
    readTimestamp(packet, layout.timestamp, into.sent, format, taiOffset)
  );
}

/** For a few octets a loop is quicker than `fill`, which leaves JavaScript. */
export function clear(bytes: Uint8Array, start: number, end: number): void {
  for (let at = start; at < end; at++) bytes[at] = 0;
}
