// The words and digits of a report's figures. No rounding here may contradict a verdict.
import { formatAvailability, notMeasured } from '../../../web/format.js';
import type { ReportedObjective, ReportedSession } from '../../../web/report.js';

export const sessionTitle = ({ name = '', member }: ReportedSession): string =>
  member === undefined ? name : `${name} / ${member}`;

const measuredSeconds = (session: ReportedSession): number =>
  Number(session['available-seconds'] ?? 0) + Number(session['unavailable-seconds'] ?? 0);

/** A percentage from whole numbers, with every digit exact and none rounded up. */
function exactPercent(part: number, whole: number): string | undefined {
  if (whole === 0) return undefined;
  const digits = String((BigInt(part) * 10n ** 11n) / BigInt(whole)).padStart(10, '0');
  return `${digits.slice(0, -9)}.${digits.slice(-9)}`;
}

/** It has at least the decimals of its objective, so a value that meets it never reads lower. */
export function availabilityText(session: ReportedSession): string {
  const { target = '' } = session.objective?.find(({ metric }) => metric === 'availability') ?? {};
  const decimals = Math.max(3, target.replace(/0+$/, '').split('.')[1]?.length ?? 0);
  const percent = exactPercent(Number(session['available-seconds'] ?? 0), measuredSeconds(session));
  return formatAvailability(percent, decimals);
}

/** The measured share of the time outside maintenance, in percent. */
export const measuredPercent = (session: ReportedSession): string | undefined =>
  exactPercent(
    measuredSeconds(session),
    measuredSeconds(session) + Number(session['unmeasured-seconds'] ?? 0),
  );

const plain = (value: number, digits: number): string =>
  value.toLocaleString('en', { maximumSignificantDigits: digits, useGrouping: false });

/** Three digits, or as many more as it takes to stay on the same side of `limit`. */
function beside(value: number, limit: number): string {
  let digits = 3;
  const isFaithful = (): boolean =>
    Math.sign(Number(plain(value, digits)) - limit) === Math.sign(value - limit);
  while (digits < 15 && !isFaithful()) digits += 1;
  return plain(value, digits);
}

/** Loss over a long time is small, so it keeps three digits however small it is. */
export const lossText = (percent: string | undefined): string =>
  percent === undefined ? notMeasured : `${beside(Number(percent), 100)}%`;

export interface ObjectiveWords {
  figure: string;
  target: string;
  value: string;
}

export function objectiveWords(
  { metric = 'availability', target, value, percentile }: ReportedObjective,
  session: ReportedSession,
): ObjectiveWords {
  if (metric === 'availability') {
    const least = `at least ${Number(target)}%`;
    return { figure: 'Availability', target: least, value: availabilityText(session) };
  }
  const [scale, unit] = metric === 'loss-ratio' ? [1, '%'] : [1000, ' ms'];
  const scaled = (decimal?: string): number => Number((Number(decimal) * scale).toPrecision(14));
  const figures = {
    'loss-ratio': 'Packet loss',
    delay: `Delay, p${Number(percentile ?? 95)}`,
    'delay-variation': 'Delay variation, p99',
  };
  return {
    figure: figures[metric],
    target: `at most ${plain(scaled(target), 14)}${unit}`,
    value: value === undefined ? notMeasured : beside(scaled(value), scaled(target)) + unit,
  };
}

export const verdictWords = {
  missed: 'Missed',
  unknown: 'Not known',
  met: 'Met',
  none: 'No objective',
} as const;
export type SessionVerdict = keyof typeof verdictWords;

export function verdictOf(session: ReportedSession): SessionVerdict {
  if (session['objectives-met'] !== undefined) return session['objectives-met'] ? 'met' : 'missed';
  return session.objective?.length ? 'unknown' : 'none';
}
