// A STAMP Session-Reflector's part in the TLVs of RFC 8972, done in place.
import { timestampFormatOf } from './error-estimate.js';
import type { Layout } from './layout.js';
import type { Mac } from './protection.js';
import { clear, errorEstimateOf } from './test-packet.js';
import { writeTimestamp, type WallTime } from './timestamp.js';
import {
  endOf,
  flagsAt,
  lengthAt,
  signTlvs,
  tlvFlag,
  tlvHeaderSize,
  tlvType,
  typeAt,
  valueSize,
  verifyTlvs,
} from './tlv.js';

/** What a reflector knows that a TLV may ask for. One object can serve every packet. */
export interface TlvAnswers {
  /** Of the request, as it arrived; negative if the socket cannot tell. */
  tos: number;
  /** Whether the reply may take the DSCP that the sender asks for. */
  permitsDscp: boolean;
  /** From `syncSource` and `timestampMethod`. */
  syncSource: number;
  receiveMethod: number;
  sendMethod: number;
  /** This session's packets, the present request and its reply included; absent when stateless. */
  receivedPackets: number | undefined;
  sentPackets: number;
  /** When this session's last reply really left; absent when stateless or not known. */
  followUp: { sequence: number; time: WallTime; method: number } | undefined;
  /** The reflector's ID for the member link that the request came on, if it came on one. */
  linkId?: number | undefined;
  /** Set by `answerTlvs`: the DSCP granted to the reply, and whether a follow-up was asked for. */
  replyDscp: number | undefined;
  wantsFollowUp: boolean;
}

/** Whether the TLVs may be used (section 4.8). Call it while the packet is still the request. */
export function tlvsAreAuthentic(
  layout: Layout,
  packet: Buffer,
  length: number,
  mac: Mac,
): boolean {
  const first = layout.senderSize;
  const hmacTlv = findTlv(tlvType.hmac, packet, first, length);
  if (hmacTlv === undefined) return isOnlyPadding(packet, first, length);
  return (
    isOnlyPadding(packet, endOf(packet, hmacTlv), length) && verifyTlvs(mac, packet, first, hmacTlv)
  );
}

/** For TLVs that are not authentic: they go back unanswered, each with its I flag. */
export function refuseTlvs(layout: Layout, packet: Buffer, length: number): void {
  for (let at = layout.senderSize; at + tlvHeaderSize <= length; at = endOf(packet, at)) {
    packet[at] = flagsAt(packet, at) | tlvFlag.integrityFailed;
  }
}

/** Answers each TLV of a packet that `reflect` has made a reply. Without `mac`, HMAC is unknown. */
export function answerTlvs(
  layout: Layout,
  packet: Buffer,
  length: number,
  answers: TlvAnswers,
  taiOffset: number,
  mac?: Mac,
): void {
  answers.replyDscp = undefined;
  answers.wantsFollowUp = false;
  for (let at = layout.senderSize; at + tlvHeaderSize <= length; at = endOf(packet, at)) {
    // Zeros are no TLV, but a TWAMP Light sender's padding (RFC 8762 section 4.6).
    if (packet.readInt32BE(at) === 0) return;
    const type = typeAt(packet, at);
    const isKnown = canAnswer(type, answers, mac);
    packet[at] = isKnown ? 0 : tlvFlag.unrecognized;
    if (endOf(packet, at) > length || (isKnown && !hasValidLength(packet, at))) {
      return markMalformed(packet, at, length);
    }
    if (type === tlvType.hmac && mac) signTlvs(mac, packet, layout.senderSize, at);
    else if (isKnown) answer(layout, packet, type, at + tlvHeaderSize, answers, taiOffset);
  }
}

const knownTypes = new Set<number>(Object.values(tlvType));
const sizes: Partial<Record<number, number>> = valueSize;

/** A TLV whose answer would be a guess goes back as unrecognised. */
function canAnswer(type: number, answers: TlvAnswers, mac: Mac | undefined): boolean {
  if (type === tlvType.hmac) return mac !== undefined;
  if (type === tlvType.classOfService) return answers.tos >= 0;
  if (type === tlvType.directMeasurement) return answers.receivedPackets !== undefined;
  if (type === tlvType.microSession) return answers.linkId !== undefined;
  return knownTypes.has(type);
}

function answer(
  layout: Layout,
  packet: Buffer,
  type: number,
  value: number,
  answers: TlvAnswers,
  taiOffset: number,
): void {
  switch (type) {
    case tlvType.timestampInformation:
      packet[value] = packet[value + 2] = answers.syncSource;
      packet[value + 1] = answers.receiveMethod;
      packet[value + 3] = answers.sendMethod;
      return;
    case tlvType.classOfService:
      return answerClassOfService(packet, value, answers);
    case tlvType.directMeasurement:
      packet.writeUInt32BE((answers.receivedPackets ?? 0) >>> 0, value + 4);
      packet.writeUInt32BE(answers.sentPackets >>> 0, value + 8);
      return;
    case tlvType.microSession:
      packet.writeUInt16BE(answers.linkId ?? 0, value + 2);
      return;
    case tlvType.followUp:
      return answerFollowUp(layout, packet, value, answers, taiOffset);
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
  taiOffset: number,
): void {
  answers.wantsFollowUp = true;
  clear(packet, value, value + valueSize[tlvType.followUp]);
  if (!answers.followUp) return;
  const format = timestampFormatOf(errorEstimateOf(layout, packet));
  packet.writeUInt32BE(answers.followUp.sequence, value);
  writeTimestamp(packet, value + 4, answers.followUp.time, format, taiOffset);
  packet[value + 12] = answers.followUp.method;
}

function hasValidLength(packet: Buffer, at: number): boolean {
  const type = typeAt(packet, at);
  const size = sizes[type];
  if (size === undefined) return true;
  const length = lengthAt(packet, at);
  return type === tlvType.timestampInformation ? length >= size : length === size;
}

function markMalformed(packet: Buffer, at: number, length: number): void {
  packet[at] = flagsAt(packet, at) | tlvFlag.malformed;
  if (typeAt(packet, at) !== tlvType.followUp) return;
  const value = at + tlvHeaderSize;
  clear(packet, value, Math.min(value + 12, endOf(packet, at), length));
}

/** Where the first well-formed TLV of a type begins. */
export function findTlv(
  type: number,
  packet: Buffer,
  first: number,
  length: number,
): number | undefined {
  for (let at = first; at + tlvHeaderSize <= length; at = endOf(packet, at)) {
    const isWhole = endOf(packet, at) <= length && hasValidLength(packet, at);
    if (typeAt(packet, at) === type && isWhole) return at;
  }
  return undefined;
}

function isOnlyPadding(packet: Buffer, first: number, length: number): boolean {
  for (let at = first; at + tlvHeaderSize <= length; at = endOf(packet, at)) {
    if (typeAt(packet, at) !== tlvType.extraPadding) return false;
  }
  return true;
}
