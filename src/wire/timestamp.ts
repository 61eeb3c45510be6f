import { write32 } from './octets.js';

/**
 * A moment in UTC since 1970. Two fields, since one double resolves only a quarter of a
 * microsecond.
 */
export interface UnixTime {
  seconds: number;
  nanoseconds: number;
}

/** A time as control messages carry it: seconds since 1900, in 32.32 fixed point. */
export type NtpTimestamp = bigint;

/** A duration as control messages carry it: seconds, in 32.32 fixed point. */
export type FixedPointSeconds = bigint;

/** NTP's 64-bit format (RFC 4656 section 4.1.2) or PTP's truncated one (RFC 8186). */
export type PacketTimestampFormat = 'ntp' | 'ptp';

/** Seconds from 1900, where NTP begins, to 1970. */
export const ntpEpochOffsetSeconds = 2_208_988_800;
const eraSeconds = 2 ** 32;
const fractionsPerNanosecond = 2 ** 32 / 1e9;

export const zeroTime = (): UnixTime => ({ seconds: 0, nanoseconds: 0 });

export function writeNtp(bytes: Buffer, offset: number, time: UnixTime): void {
  write32(bytes, offset, time.seconds + ntpEpochOffsetSeconds);
  write32(bytes, offset + 4, Math.floor(time.nanoseconds * fractionsPerNanosecond));
}

/** Reads a time between 1968 and 2104: a clear top bit means the era that begins in 2036. */
export function readNtp(bytes: Buffer, offset: number, into = zeroTime()): UnixTime {
  const seconds = bytes.readUInt32BE(offset);
  const nanoseconds = Math.round(bytes.readUInt32BE(offset + 4) / fractionsPerNanosecond);
  into.seconds = seconds + (seconds < eraSeconds / 2 ? eraSeconds : 0) - ntpEpochOffsetSeconds;
  into.nanoseconds = Math.min(nanoseconds, 999_999_999);
  return into;
}

/** PTP counts TAI, which is `taiOffsetSeconds` ahead of UTC. */
export function writeTimestamp(
  bytes: Buffer,
  offset: number,
  time: UnixTime,
  format: PacketTimestampFormat,
  taiOffsetSeconds: number,
): void {
  if (format === 'ntp') return writeNtp(bytes, offset, time);
  write32(bytes, offset, time.seconds + taiOffsetSeconds);
  write32(bytes, offset + 4, time.nanoseconds);
}

/**
 * Returns false if the timestamp is invalid, which is so for PTP nanoseconds of a second or more.
 */
export function readTimestamp(
  bytes: Buffer,
  offset: number,
  into: UnixTime,
  format: PacketTimestampFormat,
  taiOffsetSeconds: number,
): boolean {
  if (format === 'ntp') {
    readNtp(bytes, offset, into);
    return true;
  }
  into.seconds = bytes.readUInt32BE(offset) - taiOffsetSeconds;
  into.nanoseconds = bytes.readUInt32BE(offset + 4);
  return into.nanoseconds < 1e9;
}

/** An all-zero timestamp means "not known" in either format. */
export const isUnsetTimestamp = (bytes: Buffer, offset: number): boolean =>
  bytes.readInt32BE(offset) === 0 && bytes.readInt32BE(offset + 4) === 0;
