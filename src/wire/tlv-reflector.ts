// How a STAMP Session-Reflector answers the TLVs of RFC 8972, in place.
import { timestampFormatOf } from './error-estimate.js';
import type { Layout } from './layout.js';
import type { Mac } from './protection.js';
import { clear, errorEstimateOf } from './test-packet.js';
import { writeTimestamp, type UnixTime } from './timestamp.js';
import {
  endOf,
  flagsAt,
  lengthAt,
  signTlvs,
  TlvFlag,
  tlvHeaderSize,
  TlvType,
  typeAt,
  valueSize,
  verifyTlvs,
} from './tlv.js';

/** What a reflector knows that a TLV may ask for. One object can serve every packet. */
export interface TlvAnswers {
  /** The request's TOS on arrival. Negative if the socket cannot report it. */
  tos: number;
  /** Whether the reply may take the DSCP that the sender asks for. */
  permitsDscp: boolean;
  /** Values of `SyncSource` and `TimestampMethod`. */
  syncSource: number;
  receiveMethod: number;
  sendMethod: number;
  /**
   * The session's packet counts, including this request and its reply. Undefined when stateless.
   */
  receivedPackets: number | undefined;
  sentPackets: number;
  /** When the session's previous reply really left. Undefined when stateless or not known. */
  followUp: { sequence: number; time: UnixTime; method: number } | undefined;
  /** The reflector's ID for the member link on which the request arrived, if any. */
  linkId?: number | undefined;
  /** Set by `answerTlvs`: the DSCP granted to the reply, and whether a follow-up was asked for. */
  replyDscp: number | undefined;
  wantsFollowUp: boolean;
}

/** Checks the TLVs' HMAC (section 4.8). Must be called before `reflect` overwrites the request. */
export function tlvsAreAuthentic(
  layout: Layout,
  packet: Buffer,
  length: number,
  mac: Mac,
): boolean {
  const first = layout.senderSize;
  const hmacTlv = findTlv(TlvType.hmac, packet, first, length);
  if (hmacTlv === undefined) return isOnlyPadding(packet, first, length);
  return (
    isOnlyPadding(packet, endOf(packet, hmacTlv), length) && verifyTlvs(mac, packet, first, hmacTlv)
  );
}

/** Sets the I flag of every TLV, and answers none: the reply to TLVs that are not authentic. */
export function refuseTlvs(layout: Layout, packet: Buffer, length: number): void {
  for (
    let offset = layout.senderSize;
    offset + tlvHeaderSize <= length;
    offset = endOf(packet, offset)
  ) {
    packet[offset] = flagsAt(packet, offset) | TlvFlag.integrityFailed;
  }
}

/**
 * Answers each TLV of a packet that `reflect` has turned into a reply. Without `mac`, the HMAC TLV
 * is unrecognised.
 */
export function answerTlvs(
  layout: Layout,
  packet: Buffer,
  length: number,
  answers: TlvAnswers,
  taiOffsetSeconds: number,
  mac?: Mac,
): void {
  answers.replyDscp = undefined;
  answers.wantsFollowUp = false;
  for (
    let offset = layout.senderSize;
    offset + tlvHeaderSize <= length;
    offset = endOf(packet, offset)
  ) {
    // Zeros are not a TLV but a TWAMP Light sender's padding (RFC 8762 section 4.6).
    if (packet.readInt32BE(offset) === 0) return;
    const type = typeAt(packet, offset);
    const isKnown = canAnswer(type, answers, mac);
    packet[offset] = isKnown ? 0 : TlvFlag.unrecognized;
    if (endOf(packet, offset) > length || (isKnown && !hasValidLength(packet, offset))) {
      return markMalformed(packet, offset, length);
    }
    if (type === TlvType.hmac && mac) signTlvs(mac, packet, layout.senderSize, offset);
    else if (isKnown) {
      answer(layout, packet, type, offset + tlvHeaderSize, answers, taiOffsetSeconds);
    }
  }
}

const knownTypes = new Set<number>(Object.values(TlvType));
const sizes: Partial<Record<number, number>> = valueSize;

/** A TLV that the reflector lacks the data to answer is returned as unrecognised. */
function canAnswer(type: number, answers: TlvAnswers, mac: Mac | undefined): boolean {
  if (type === TlvType.hmac) return mac !== undefined;
  if (type === TlvType.classOfService) return answers.tos >= 0;
  if (type === TlvType.directMeasurement) return answers.receivedPackets !== undefined;
  if (type === TlvType.microSession) return answers.linkId !== undefined;
  return knownTypes.has(type);
}

function answer(
  layout: Layout,
  packet: Buffer,
  type: number,
  value: number,
  answers: TlvAnswers,
  taiOffsetSeconds: number,
): void {
  switch (type) {
    case TlvType.timestampInformation:
      packet[value] = packet[value + 2] = answers.syncSource;
      packet[value + 1] = answers.receiveMethod;
      packet[value + 3] = answers.sendMethod;
      return;
    case TlvType.classOfService:
      return answerClassOfService(packet, value, answers);
    case TlvType.directMeasurement:
      packet.writeUInt32BE((answers.receivedPackets ?? 0) >>> 0, value + 4);
      packet.writeUInt32BE(answers.sentPackets >>> 0, value + 8);
      return;
    case TlvType.microSession:
      packet.writeUInt16BE(answers.linkId ?? 0, value + 2);
      return;
    case TlvType.followUp:
      return answerFollowUp(layout, packet, value, answers, taiOffsetSeconds);
  }
}

/** DSCP1 (6 bits), DSCP2 (6), ECN (2), RP (2), then 16 reserved (section 4.4). */
function answerClassOfService(packet: Buffer, value: number, answers: TlvAnswers): void {
  const wanted = packet.readUInt8(value) >> 2;
  packet.writeUInt16BE((wanted << 10) | (answers.tos << 2) | (answers.permitsDscp ? 0 : 1), value);
  packet.writeUInt16BE(0, value + 2);
  answers.replyDscp = answers.permitsDscp ? wanted : answers.tos >> 2;
}

/** Sequence Number, Follow-Up Timestamp, Timestamp Mode (section 4.7). */
function answerFollowUp(
  layout: Layout,
  packet: Buffer,
  value: number,
  answers: TlvAnswers,
  taiOffsetSeconds: number,
): void {
  answers.wantsFollowUp = true;
  clear(packet, value, value + valueSize[TlvType.followUp]);
  if (!answers.followUp) return;
  const format = timestampFormatOf(errorEstimateOf(layout, packet));
  packet.writeUInt32BE(answers.followUp.sequence, value);
  writeTimestamp(packet, value + 4, answers.followUp.time, format, taiOffsetSeconds);
  packet[value + 12] = answers.followUp.method;
}

function hasValidLength(packet: Buffer, offset: number): boolean {
  const type = typeAt(packet, offset);
  const size = sizes[type];
  if (size === undefined) return true;
  const length = lengthAt(packet, offset);
  return type === TlvType.timestampInformation ? length >= size : length === size;
}

function markMalformed(packet: Buffer, offset: number, length: number): void {
  packet[offset] = flagsAt(packet, offset) | TlvFlag.malformed;
  if (typeAt(packet, offset) !== TlvType.followUp) return;
  const value = offset + tlvHeaderSize;
  clear(packet, value, Math.min(value + 12, endOf(packet, offset), length));
}

/** Where the first well-formed TLV of a type begins. */
export function findTlv(
  type: number,
  packet: Buffer,
  first: number,
  length: number,
): number | undefined {
  for (let offset = first; offset + tlvHeaderSize <= length; offset = endOf(packet, offset)) {
    const isWhole = endOf(packet, offset) <= length && hasValidLength(packet, offset);
    if (typeAt(packet, offset) === type && isWhole) return offset;
  }
  return undefined;
}

function isOnlyPadding(packet: Buffer, first: number, length: number): boolean {
  for (let offset = first; offset + tlvHeaderSize <= length; offset = endOf(packet, offset)) {
    if (typeAt(packet, offset) !== TlvType.extraPadding) return false;
  }
  return true;
}
