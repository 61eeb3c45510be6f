import type { FixedPointSeconds, NtpTimestamp } from '../timestamp.js';
import { defineMessage, octetsAt } from './message.js';

export interface RequestSession {
  command: number;
  /** 4 or 6 in a valid request. */
  ipVersion: number;
  confSender: boolean;
  confReceiver: boolean;
  scheduleSlots: number;
  packets: number;
  senderPort: number;
  receiverPort: number;
  /** 16 octets, of which IPv4 uses the first four. */
  senderAddress: Buffer;
  receiverAddress: Buffer;
  sid: Buffer;
  paddingLength: number;
  startTime: NtpTimestamp;
  timeout: FixedPointSeconds;
  typeP: number;
  /** RFC 6038 section 4.2; both are zero without Reflect Octets. */
  octetsToReflect: number;
  paddingToReflect: number;
}

/**
 * Request-Session (RFC 4656 section 3.5) and Request-TW-Session (RFC 5357 section 3.5), which have
 * one layout. OWAMP's schedule slots follow as a second part.
 */
export const requestSession = defineMessage<RequestSession>({
  size: 96,
  write(bytes, request) {
    bytes.writeUInt8(request.command, 0);
    bytes.writeUInt8(request.ipVersion, 1);
    bytes.writeUInt8(Number(request.confSender), 2);
    bytes.writeUInt8(Number(request.confReceiver), 3);
    bytes.writeUInt32BE(request.scheduleSlots, 4);
    bytes.writeUInt32BE(request.packets, 8);
    bytes.writeUInt16BE(request.senderPort, 12);
    bytes.writeUInt16BE(request.receiverPort, 14);
    bytes.set(request.senderAddress, 16);
    bytes.set(request.receiverAddress, 32);
    bytes.set(request.sid, 48);
    bytes.writeUInt32BE(request.paddingLength, 64);
    bytes.writeBigUInt64BE(request.startTime, 68);
    bytes.writeBigUInt64BE(request.timeout, 76);
    bytes.writeUInt32BE(request.typeP, 84);
    bytes.writeUInt16BE(request.octetsToReflect, 88);
    bytes.writeUInt16BE(request.paddingToReflect, 90);
  },
  read: (bytes) => ({
    command: bytes.readUInt8(0),
    ipVersion: bytes.readUInt8(1) & 0x0f,
    confSender: bytes.readUInt8(2) !== 0,
    confReceiver: bytes.readUInt8(3) !== 0,
    scheduleSlots: bytes.readUInt32BE(4),
    packets: bytes.readUInt32BE(8),
    senderPort: bytes.readUInt16BE(12),
    receiverPort: bytes.readUInt16BE(14),
    senderAddress: octetsAt(bytes, 16, 16),
    receiverAddress: octetsAt(bytes, 32, 16),
    sid: octetsAt(bytes, 48, 16),
    paddingLength: bytes.readUInt32BE(64),
    startTime: bytes.readBigUInt64BE(68),
    timeout: bytes.readBigUInt64BE(76),
    typeP: bytes.readUInt32BE(84),
    octetsToReflect: bytes.readUInt16BE(88),
    paddingToReflect: bytes.readUInt16BE(90),
  }),
});

/** A Type-P Descriptor for a DSCP is two zero bits followed by the DSCP's six bits. */
export function typePOf(dscp: number): number {
  return dscp << 24;
}

/**
 * The DSCP of a Type-P Descriptor. Undefined for any other kind of descriptor, such as a PHB ID.
 */
export function dscpOf(typeP: number): number | undefined {
  const dscp = (typeP >>> 24) & 0x3f;
  return typePOf(dscp) === typeP ? dscp : undefined;
}
