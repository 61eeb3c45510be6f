// Test packets laid out by hand from the RFCs' figures, with none of the project's codecs.
import { createCipheriv, createDecipheriv, createHmac } from 'node:crypto';

export const from1900To1970 = 2_208_988_800;

/** Octets from hex; spaces are for the reader. */
export const octets = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
export const zeros = (count: number) => '00'.repeat(count);
export const word = (value: number) => value.toString(16).padStart(8, '0');

/** Matches hex, in which `.` is any digit and spaces are for the reader. */
export const like = (pattern: string) => new RegExp(`^${pattern.replaceAll(' ', '')}$`);
export const anyTime = '.'.repeat(16);

/** A Timestamp that rises with its argument, long ago. */
export const timeOf = (tick: number) => `e0000000 ${word(tick)}`;

/** RFC 5357 section 4.1.2: Sequence Number, Timestamp, Error Estimate, padding. */
export const openRequest = (sequence: number, padding = '', tick = sequence) =>
  octets(`${word(sequence)} ${timeOf(tick)} 8123 ${padding}`);

/** RFC 8972 figure 1. */
export const stampRequest = (sequence: number, tlvs = '', ssid = 'beef') =>
  openRequest(sequence, `${ssid} ${zeros(28)} ${tlvs}`);

export const hmacOf = (digest: string, key: Buffer, text: Buffer) =>
  createHmac(digest, key).update(text).digest().subarray(0, 16);

/** RFC 8972 figure 3. */
export function signedStampRequest(key: Buffer, sequence: number, tlvs = '') {
  const text = octets(`${word(sequence)} ${zeros(12)} ${timeOf(sequence)} 8123 beef ${zeros(68)}`);
  return Buffer.concat([text, hmacOf('sha256', key, text), octets(tlvs)]);
}

type Keys = { aes: Buffer; hmac: Buffer };

function cbc(create: typeof createCipheriv | typeof createDecipheriv, key: Buffer, text: Buffer) {
  create('aes-128-cbc', key, Buffer.alloc(16)).setAutoPadding(false).update(text).copy(text);
}

/** RFC 4656 section 4.1.2, in authenticated or encrypted mode. */
export function keyedRequest(mode: string, keys: Keys, sequence: number, padding = '') {
  const packet = octets(`${word(sequence)} ${zeros(12)} ${timeOf(sequence)} 8123 ${zeros(6)}`);
  const covered = packet.subarray(0, mode === 'encrypted' ? 32 : 16);
  const hmac = hmacOf('sha1', keys.hmac, covered);
  cbc(createCipheriv, keys.aes, covered);
  return Buffer.concat([packet, hmac, octets(padding)]);
}

/** Decrypts a reply of RFC 5357 section 4.2.1 in place, and tells whether its HMAC holds. */
export function unseal(mode: string, keys: Keys, reply: Buffer) {
  const covered = reply.subarray(0, mode === 'encrypted' ? 96 : 16);
  cbc(createDecipheriv, keys.aes, covered);
  return hmacOf('sha1', keys.hmac, covered).equals(reply.subarray(96, 112));
}

/** The NTP timestamp at an offset, in nanoseconds since 1970. */
export const ntpAt = (packet: Buffer, at: number) =>
  ((packet.readBigUInt64BE(at) * 1_000_000_000n + 2n ** 31n) >> 32n) -
  BigInt(from1900To1970) * 1_000_000_000n;
