import ipaddr from 'ipaddr.js';
import type { NtpTimestamp } from '../timestamp.js';
import { withoutZone } from './address.js';

export const sidSize = 16;

/**
 * RFC 4656 section 3.5: the last four octets of a local address, a timestamp, four random octets.
 */
export function composeSid(address: string, now: NtpTimestamp, random: Uint8Array): Buffer {
  const sid = Buffer.alloc(sidSize);
  sid.set(ipaddr.parse(withoutZone(address)).toByteArray().slice(-4), 0);
  sid.writeBigUInt64BE(now, 4);
  sid.set(random, 12);
  return sid;
}

/** When a SID was made, provided that it has the form which the RFC recommends. */
export const timeOfSid = (sid: Buffer): NtpTimestamp => sid.readBigUInt64BE(4);
