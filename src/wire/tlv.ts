// The Type-Length-Value extensions that follow a STAMP packet (RFC 8972 section 4).
import { hmacSize, type Mac } from './protection.js';

export const TlvType = {
  extraPadding: 1,
  timestampInformation: 3,
  classOfService: 4,
  directMeasurement: 5,
  followUp: 7,
  hmac: 8,
  /** RFC 9534. */
  microSession: 11,
} as const;

export const TlvFlag = { unrecognized: 0x80, malformed: 0x40, integrityFailed: 0x20 } as const;

/** The Synchronization Source registry (section 5.4). */
export const SyncSource = { ntp: 1, ptp: 2, ssu: 3, gnss: 4, freeRunning: 5 } as const;

/** The Timestamping Method registry (section 5.5). */
export const TimestampMethod = { hardware: 1, software: 2, controlPlane: 3 } as const;

export const tlvHeaderSize = 4;

/** The Length of each type whose Length is fixed. Timestamp Information may be longer. */
export const valueSize = {
  [TlvType.timestampInformation]: 4,
  [TlvType.classOfService]: 4,
  [TlvType.directMeasurement]: 12,
  [TlvType.followUp]: 16,
  [TlvType.hmac]: hmacSize,
  [TlvType.microSession]: 4,
} as const;

export const flagsAt = (packet: Buffer, offset: number): number => packet.readUInt8(offset);
export const typeAt = (packet: Buffer, offset: number): number => packet.readUInt8(offset + 1);
export const lengthAt = (packet: Buffer, offset: number): number => packet.readUInt16BE(offset + 2);

/** Where the TLV that begins at `offset` ends. */
export const endOf = (packet: Buffer, offset: number): number =>
  offset + tlvHeaderSize + lengthAt(packet, offset);

/** Fills in the HMAC TLV at `hmacTlv`, for the TLVs from `first` on (section 4.8). */
export function signTlvs(mac: Mac, packet: Buffer, first: number, hmacTlv: number): void {
  mac.sign(signedText, gatherText(packet, first, hmacTlv), packet, hmacTlv + tlvHeaderSize);
}

export const verifyTlvs = (mac: Mac, packet: Buffer, first: number, hmacTlv: number): boolean =>
  mac.verify(signedText, gatherText(packet, first, hmacTlv), packet, hmacTlv + tlvHeaderSize);

const signedText = Buffer.alloc(2 ** 16);

/**
 * Copies the Sequence Number and the TLVs, which the HMAC covers, to `signedText`. Returns their
 * length.
 */
function gatherText(packet: Buffer, first: number, end: number): number {
  signedText.writeInt32BE(packet.readInt32BE(0));
  for (let offset = first; offset < end; offset++) {
    signedText[4 + offset - first] = packet[offset] ?? 0;
  }
  return 4 + end - first;
}
