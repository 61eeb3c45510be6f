// The wall clock in the form that control messages carry.
import { randomBytes } from 'node:crypto';
import { readWallClock } from '../../socket/index.js';
import { composeSid } from '../../wire/control/sid.js';
import { readNtp, writeNtp, type NtpTimestamp, type UnixTime } from '../../wire/timestamp.js';

const field = Buffer.alloc(8);

export function ntpNow(): NtpTimestamp {
  writeNtp(field, 0, readWallClock());
  return field.readBigUInt64BE();
}

export function unixTimeOf(ntp: NtpTimestamp): UnixTime {
  field.writeBigUInt64BE(ntp);
  return readNtp(field, 0);
}

/** A fresh SID, made of one of this host's addresses and the present time. */
export const newSid = (address: string): Buffer => composeSid(address, ntpNow(), randomBytes(4));

/** Zero for a time in the past, and for a Start Time of zero, which means "at once". */
export function millisecondsUntil(startTime: NtpTimestamp): number {
  if (startTime === 0n) return 0;
  const { seconds, nanoseconds } = unixTimeOf(startTime);
  return Math.max(0, seconds * 1000 + nanoseconds / 1e6 - Date.now());
}
