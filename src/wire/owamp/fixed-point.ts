// Arithmetic on OWAMP's times and durations, which are seconds in 32.32 fixed point.
import type { FixedPointSeconds, NtpTimestamp } from '../timestamp.js';

const unitsPerSecond = 2 ** 32;

/** Rounded up, so that ten steps of 0.1 s do not fall short of a second. */
export const fixedPointOf = (seconds: number): FixedPointSeconds =>
  BigInt(Math.ceil(seconds * unitsPerSecond));

export const secondsOf = (duration: FixedPointSeconds): number => Number(duration) / unitsPerSecond;

/** Wraps modulo 2^64, as `secondsBetween` does, so both work across the end of an NTP era. */
export const timeAfter = (time: NtpTimestamp, duration: FixedPointSeconds): NtpTimestamp =>
  BigInt.asUintN(64, time + duration);

export const secondsBetween = (from: NtpTimestamp, to: NtpTimestamp): number =>
  secondsOf(BigInt.asIntN(64, to - from));
