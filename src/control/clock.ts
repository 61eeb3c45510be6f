import { readWallClock } from '../socket/index.js';
import { readNtp, writeNtp, type WallTime } from '../wire/timestamp.js';

const field = Buffer.alloc(8);

/** The present as a control message carries it. */
export function ntpNow(): bigint {
  writeNtp(field, 0, readWallClock());
  return field.readBigUInt64BE();
}

export function wallTimeOf(ntp: bigint): WallTime {
  field.writeBigUInt64BE(ntp);
  return readNtp(field, 0);
}

/** Zero for a time in the past, and for a Start Time of zero, which means "at once". */
export function millisecondsUntil(startTime: bigint): number {
  if (startTime === 0n) return 0;
  const { seconds, nanoseconds } = wallTimeOf(startTime);
  return Math.max(0, seconds * 1000 + nanoseconds / 1e6 - Date.now());
}
