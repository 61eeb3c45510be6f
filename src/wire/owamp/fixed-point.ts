// Times and durations as OWAMP has them: seconds in 64 bits, 32 of them after the point.

const one = 2 ** 32;

/** Rounded up, so that ten steps of 0.1 s do not fall short of a second. */
export const fixedPointOf = (seconds: number): bigint => BigInt(Math.ceil(seconds * one));

export const secondsOf = (duration: bigint): number => Number(duration) / one;

/** Timestamps wrap, so the end of an NTP era passes unnoticed. */
export const after = (time: bigint, duration: bigint): bigint =>
  BigInt.asUintN(64, time + duration);

export const secondsBetween = (from: bigint, to: bigint): number =>
  secondsOf(BigInt.asIntN(64, to - from));
