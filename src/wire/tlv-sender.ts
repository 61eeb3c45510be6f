// How a STAMP Session-Sender writes the TLVs of RFC 8972, and reads the reflector's answers.
import { timestampFormatOf } from './error-estimate.js';
import type { Layout } from './layout.js';
import { readIds, writeIds, type MicroIds } from './micro-session.js';
import type { Mac } from './protection.js';
import { errorEstimateOf } from './test-packet.js';
import { isUnsetTimestamp, readTimestamp, zeroTime } from './timestamp.js';
import {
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

export interface WantedTlvs {
  followUp?: boolean | undefined;
  /** Asks for replies with this DSCP, and for the DSCP and ECN that the reflector saw. */
  classOfService?: { replyDscp: number } | undefined;
  directMeasurement?: boolean | undefined;
  timestampInformation?: boolean | undefined;
  microSession?: boolean | undefined;
}

/** The values in the TLVs of one reply. A number that no TLV gave is NaN. */
export class TlvFindings {
  followsUp = false;
  followUpSequence = NaN;
  readonly followUpTime = zeroTime();
  /** The request's TOS on arrival at the reflector. */
  tos = NaN;
  /** The reflector would not give the reply the DSCP that was asked for. */
  dscpRefused = false;
  receivedPackets = NaN;
  sentPackets = NaN;
  /** Sync Src In, Timestamp In, Sync Src Out and Timestamp Out, an octet each. */
  timestampInformation = NaN;
  /** Zeros unless the reflector answered the Micro-session ID TLV. */
  readonly microIds: MicroIds = { sender: 0, reflector: 0 };

  reset(): void {
    this.microIds.sender = this.microIds.reflector = 0;
    this.followsUp = this.dscpRefused = false;
    this.followUpSequence = this.tos = this.timestampInformation = NaN;
    this.receivedPackets = this.sentPackets = NaN;
  }
}

type FixedType = keyof typeof valueSize;

const sizeOf = (types: FixedType[]): number =>
  types.reduce((sum, type) => sum + tlvHeaderSize + valueSize[type], 0);

/** The TLVs of one session. Each TLV has the same offset in every request and reply. */
export class SenderTlvs {
  /** Octets after the base packet. */
  readonly size: number;
  /** Where the Value of the Extra Padding TLV begins; the packet's end if there is none. */
  readonly paddingOffset: number;
  private readonly places: { type: FixedType; offset: number }[];
  private readonly hmacOffset: number | undefined;
  private readonly replyDscp: number;

  /** Given a `size`, TLVs that do not fit in it are left out, and Extra Padding fills the rest. */
  constructor(
    private readonly layout: Layout,
    wanted: WantedTlvs,
    size?: number,
    private readonly mac?: Mac,
  ) {
    const types = chooseTypes(wanted, size, mac !== undefined);
    if (wanted.microSession && !types.includes(TlvType.microSession)) {
      throw new Error(`${size} octets of padding leave no room for the Micro-session ID TLV`);
    }
    const end = layout.senderSize + sizeOf(types);
    this.size = size ?? sizeOf(types);
    this.paddingOffset = Math.min(end + tlvHeaderSize, layout.senderSize + this.size);
    this.places = types.map((type, index) => ({
      type,
      offset: layout.senderSize + sizeOf(types.slice(0, index)),
    }));
    this.replyDscp = wanted.classOfService?.replyDscp ?? 0;
    this.hmacOffset = this.places.find(({ type }) => type === TlvType.hmac)?.offset;
  }

  /** Writes the constant parts of the TLVs into a zeroed packet of the full size. */
  prepare(packet: Buffer): void {
    for (const { type, offset } of this.places) {
      writeTlvHeader(packet, offset, type, valueSize[type]);
      if (type === TlvType.classOfService) packet[offset + tlvHeaderSize] = this.replyDscp << 2;
    }
    const offset = this.layout.senderSize + sizeOf(this.places.map(({ type }) => type));
    if (offset + tlvHeaderSize > packet.length) return;
    writeTlvHeader(packet, offset, TlvType.extraPadding, packet.length - this.paddingOffset);
  }

  /** Completes a request that has its Sequence Number. `sentPackets` includes this one. */
  update(packet: Buffer, sentPackets: number, ids?: MicroIds): void {
    for (const { type, offset } of this.places) {
      if (type === TlvType.directMeasurement) packet.writeUInt32BE(sentPackets >>> 0, offset + 4);
      else if (type === TlvType.microSession && ids) writeIds(packet, offset + tlvHeaderSize, ids);
    }
    if (this.mac && this.hmacOffset) {
      signTlvs(this.mac, packet, this.layout.senderSize, this.hmacOffset);
    }
  }

  /** Adds to `into` what the reflector answered, under the rules of section 4 on the flags. */
  read(packet: Buffer, length: number, into: TlvFindings, taiOffsetSeconds: number): void {
    if (length < this.layout.senderSize + this.size || !this.isIntact(packet)) return;
    for (const { type, offset } of this.places) {
      const flags = flagsAt(packet, offset);
      const isInPlace =
        typeAt(packet, offset) === type && lengthAt(packet, offset) === valueSize[type];
      if (!isInPlace || flags & TlvFlag.malformed) return;
      if (flags & TlvFlag.unrecognized) continue;
      this.readValue(packet, type, offset + tlvHeaderSize, into, taiOffsetSeconds);
    }
  }

  private isIntact(packet: Buffer): boolean {
    for (const { offset } of this.places) {
      if (flagsAt(packet, offset) & TlvFlag.integrityFailed) return false;
    }
    if (!this.mac || !this.hmacOffset) return true;
    return verifyTlvs(this.mac, packet, this.layout.senderSize, this.hmacOffset);
  }

  private readValue(
    packet: Buffer,
    type: FixedType,
    value: number,
    into: TlvFindings,
    taiOffsetSeconds: number,
  ): void {
    if (type === TlvType.followUp) {
      const format = timestampFormatOf(errorEstimateOf(this.layout, packet));
      const isKnown =
        !isUnsetTimestamp(packet, value + 4) &&
        readTimestamp(packet, value + 4, into.followUpTime, format, taiOffsetSeconds);
      into.followsUp = true;
      if (isKnown) into.followUpSequence = packet.readUInt32BE(value);
    } else if (type === TlvType.classOfService) {
      const fields = packet.readUInt16BE(value);
      into.tos = (fields >> 2) & 0xff;
      into.dscpRefused = (fields & 3) !== 0;
    } else if (type === TlvType.directMeasurement) {
      into.receivedPackets = packet.readUInt32BE(value + 4);
      into.sentPackets = packet.readUInt32BE(value + 8);
    } else if (type === TlvType.timestampInformation) {
      into.timestampInformation = packet.readUInt32BE(value);
    } else if (type === TlvType.microSession) {
      readIds(packet, value, into.microIds);
    }
  }
}

/**
 * Chooses the TLVs that fit in `size`, the most useful first. The octets left over must be none, or
 * enough for the header of an Extra Padding TLV.
 */
function chooseTypes(wanted: WantedTlvs, size: number | undefined, signed: boolean): FixedType[] {
  const names = [
    'microSession',
    'followUp',
    'classOfService',
    'directMeasurement',
    'timestampInformation',
  ] as const;
  const closing: FixedType[] = signed ? [TlvType.hmac] : [];
  const chosen: FixedType[] = [];
  for (const name of names.filter((name) => wanted[name])) {
    const leftover = (size ?? Infinity) - sizeOf([...chosen, TlvType[name], ...closing]);
    if (leftover === 0 || leftover >= tlvHeaderSize) chosen.push(TlvType[name]);
  }
  return chosen.length > 0 ? [...chosen, ...closing] : [];
}

function writeTlvHeader(packet: Buffer, offset: number, type: number, length: number): void {
  packet[offset] = TlvFlag.unrecognized;
  packet[offset + 1] = type;
  packet.writeUInt16BE(length, offset + 2);
}
