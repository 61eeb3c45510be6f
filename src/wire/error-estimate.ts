// The Error Estimate: S, Z, Scale and Multiplier (RFC 4656 section 4.1.2; Z is from RFC 8186).
import type { PacketTimestampFormat } from './timestamp.js';

const synchronizedBit = 0x8000;
const ptpBit = 0x4000;
const maxScale = 63;
const maxMultiplier = 255;
const secondsPerUnit = Float64Array.from({ length: 64 }, (_, scale) => 2 ** (scale - 32));

/** What a host claims for its clock. */
export interface ClockQuality {
  synchronized: boolean;
  errorSeconds: number;
}

/** The error is rounded up, so the field never claims more accuracy than the clock has. */
export function encodeErrorEstimate(clock: ClockQuality, format: PacketTimestampFormat): number {
  const multiplierAt = (scale: number): number => Math.ceil(clock.errorSeconds * 2 ** (32 - scale));
  let scale = 0;
  while (scale < maxScale && multiplierAt(scale) > maxMultiplier) scale++;
  const multiplier = Math.min(Math.max(multiplierAt(scale), 1), maxMultiplier);
  const flags = (clock.synchronized ? synchronizedBit : 0) | (format === 'ptp' ? ptpBit : 0);
  return flags | (scale << 8) | multiplier;
}

export const isSynchronized = (estimate: number): boolean => (estimate & synchronizedBit) !== 0;

export const timestampFormatOf = (estimate: number): PacketTimestampFormat =>
  estimate & ptpBit ? 'ptp' : 'ntp';

/** The RFC forbids a Multiplier of zero, but devices send it; it is read as an error of zero. */
export const errorSecondsOf = (estimate: number): number =>
  (estimate & 0xff) * (secondsPerUnit[(estimate >> 8) & maxScale] ?? 0);
