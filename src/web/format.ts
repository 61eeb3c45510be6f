// Formats figures for the page and for the commands.

export type DelaySeconds = number;

export const notMeasured = '–';

const threeDigits = (value: number): number => Number(value.toPrecision(3));

/** Seconds, to three digits, in the unit that suits them. */
export function formatTime(seconds: number | undefined): string {
  if (seconds === undefined) return notMeasured;
  if (seconds === 0) return '0';
  const size = Math.abs(threeDigits(seconds));
  if (size < 1e-3) return `${threeDigits(seconds * 1e6)} µs`;
  return size < 1 ? `${threeDigits(seconds * 1e3)} ms` : `${threeDigits(seconds)} s`;
}

/** Some loss never reads as 0%, nor nearly all as 100%. */
export function formatPercent(percent: number | undefined): string {
  if (percent === undefined) return notMeasured;
  if (percent > 0 && percent < 0.01) return '<0.01%';
  if (percent > 99.9 && percent < 100) return '>99.9%';
  return `${Number(percent.toFixed(percent < 1 ? 2 : 1))}%`;
}

export const formatCount = (count: number | undefined): string =>
  count === undefined ? notMeasured : count.toLocaleString('en');

/** RFC 7951 writes decimals and 64-bit counts as strings. What was not measured stays absent. */
export const numberOf = (value: string | number | undefined): number | undefined =>
  value === undefined ? undefined : Number(value);

const durationUnits = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
] as const;

/** A length of time, such as `2 h 5 min`, in at most so many neighbouring units. */
export function formatDuration(seconds: number | undefined, maxUnits = 2): string {
  if (seconds === undefined) return notMeasured;
  if (seconds > 0 && seconds < 0.1) return '<0.1 s';
  if (seconds < 10) return `${Number(seconds.toFixed(1))} s`;
  let restSeconds = Math.round(seconds);
  return durationUnits
    .filter(([, unitSeconds]) => unitSeconds <= restSeconds)
    .slice(0, maxUnits)
    .flatMap(([unit, unitSeconds]) => {
      const count = Math.floor(restSeconds / unitSeconds);
      restSeconds -= count * unitSeconds;
      return count > 0 ? `${count} ${unit}` : [];
    })
    .join(' ');
}

/** A decimal percentage with its further digits cut off, so it never reads better than it is. */
export function formatAvailability(percent: string | undefined, decimals = 3): string {
  if (percent === undefined) return notMeasured;
  if (Number(percent) === 100) return '100%';
  const [whole = '', fraction = ''] = percent.split('.');
  return `${whole}.${fraction.padEnd(decimals, '0').slice(0, decimals)}%`;
}

/**
 * A wait in an egress queue matters if it is long, and not small beside the delay that it would add
 * to. Even with no queue, a packet takes some tens of microseconds to reach its interface.
 */
export const isNotableQueue = (waitSeconds: number, delaySeconds = 0): boolean =>
  waitSeconds >= Math.max(0.001, delaySeconds / 20);
