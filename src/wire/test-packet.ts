// TWAMP and STAMP test packets in the clear. Everything works in place and allocates nothing.
import { timestampFormatOf } from './error-estimate.js';
import type { Layout } from './layout.js';
import { read16, read32, write16, write32 } from './octets.js';
import { readTimestamp, writeTimestamp, zeroTime, type UnixTime } from './timestamp.js';

/** The fields, besides the Timestamp, with which both requests and replies begin. */
export interface TestPacketHeader {
  sequence: number;
  errorEstimate: number;
}

/** What a reflector adds to a request. */
export interface Reflection extends TestPacketHeader {
  received: UnixTime;
  /** The request's TTL and TOS on arrival. */
  ttl: number;
  tos: number;
  /** In a micro session, the reflector's ID for the link on which the request arrived. */
  linkId?: number;
}

/** A reflector's packet. */
export interface ReflectorPacket extends Reflection {
  sent: UnixTime;
  senderSequence: number;
}

export const blankReflection = (): ReflectorPacket => ({
  sequence: 0,
  errorEstimate: 0,
  received: zeroTime(),
  sent: zeroTime(),
  senderSequence: 0,
  ttl: 0,
  tos: 0,
});

export const sequenceOf = (packet: Buffer): number => read32(packet, 0) >>> 0;

export const errorEstimateOf = (layout: Layout, packet: Buffer): number =>
  read16(packet, layout.errorEstimate);

export const ssidOf = (layout: Layout, packet: Buffer): number => read16(packet, layout.ssid);

/**
 * Writes the header, and zeroes the MBZ fields, which encrypting an earlier packet in this buffer
 * filled.
 */
export function writeHeader(layout: Layout, packet: Buffer, header: TestPacketHeader): void {
  write32(packet, 0, header.sequence);
  clear(packet, 4, layout.shortestRequest);
  write16(packet, layout.errorEstimate, header.errorEstimate);
}

/** Writes the Timestamp in the format that the packet's Error Estimate names. */
export function writeSendTime(
  layout: Layout,
  packet: Buffer,
  time: UnixTime,
  taiOffsetSeconds: number,
): void {
  const format = timestampFormatOf(errorEstimateOf(layout, packet));
  writeTimestamp(packet, layout.timestamp, time, format, taiOffsetSeconds);
}

/** A reply is as long as its request, but never shorter than its own fields. */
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
  taiOffsetSeconds: number,
): number {
  const { timestamp, errorEstimate, echo, senderSize, reflectorSize } = layout;
  const sequence = read32(packet, 0);
  const seconds = read32(packet, timestamp);
  const fraction = read32(packet, timestamp + 4);
  const estimate = read16(packet, errorEstimate);
  // A request shorter than STAMP's comes from TWAMP Light, and has padding where the SSID lies.
  const ssid = layout.hasSsid && length >= senderSize ? ssidOf(layout, packet) : 0;
  const senderId = layout.requestIds && read16(packet, layout.requestIds);

  if (length > reflectorSize && senderSize < reflectorSize) {
    packet.copyWithin(reflectorSize, senderSize, senderSize + length - reflectorSize);
  }
  clear(packet, 4, reflectorSize);

  write32(packet, 0, reflection.sequence);
  write16(packet, errorEstimate, reflection.errorEstimate);
  write16(packet, layout.ssid, ssid);
  const format = timestampFormatOf(reflection.errorEstimate);
  writeTimestamp(packet, layout.receiveTimestamp, reflection.received, format, taiOffsetSeconds);
  write32(packet, echo, sequence);
  write32(packet, echo + timestamp, seconds);
  write32(packet, echo + timestamp + 4, fraction);
  write16(packet, echo + errorEstimate, estimate);
  packet[layout.senderTtl] = reflection.ttl;
  if (layout.hasSenderTos) packet[layout.senderTtl + 1] = reflection.tos;
  if (layout.requestIds) {
    write16(packet, layout.replySenderId, senderId);
    write16(packet, layout.replyReflectorId, reflection.linkId ?? 0);
  }
  return replyLength(layout, length);
}

/** Reads a reply of at least `shortestReply` octets. */
export function readReply(
  layout: Layout,
  packet: Buffer,
  into: ReflectorPacket,
  taiOffsetSeconds: number,
): void {
  into.sequence = sequenceOf(packet);
  into.errorEstimate = errorEstimateOf(layout, packet);
  into.senderSequence = read32(packet, layout.echo) >>> 0;
  into.ttl = packet.readUInt8(layout.senderTtl);
  into.tos = layout.hasSenderTos ? packet.readUInt8(layout.senderTtl + 1) : 0;
  const format = timestampFormatOf(into.errorEstimate);
  readTimestamp(packet, layout.receiveTimestamp, into.received, format, taiOffsetSeconds);
  readTimestamp(packet, layout.timestamp, into.sent, format, taiOffsetSeconds);
}

/** Zeroes a range. Buffer's own `fill` is slower than Uint8Array's, and slower than a loop. */
export function clear(bytes: Uint8Array, start: number, end: number): void {
  Uint8Array.prototype.fill.call(bytes, 0, start, end);
}
