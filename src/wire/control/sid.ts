import ipaddr from 'ipaddr.js';
import { withoutZone } from './address.js';

export const sidSize = 16;

/** RFC 4656 section 3.5: the last four octets of an own address, a timestamp, four random octets. */
export function composeSid(address: string, now: bigint, random: Uint8Array): Buffer {
  const sid = Buffer.alloc(sidSize);
  sid.set(ipaddr.parse(withoutZone(address)).toByteArray().slice(-4), 0);
  sid.writeBigUInt64BE(now, 4);
  sid.set(random, 12);
  return sid;
}

/** When a SID was made, if its maker followed the RFC's advice. */
export const timeOfSid = (sid: Buffer): bigint => sid.readBigUInt64BE(4);
