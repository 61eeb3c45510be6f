// The time that the page looks at, and its form in the URL.
import { msPer, grainMsOf, stepMsFor, type Period } from './report.js';

export const presetsMs = {
  '15min': 15 * msPer.minute,
  '1h': msPer.hour,
  '6h': 6 * msPer.hour,
  '24h': msPer.day,
  '7d': 7 * msPer.day,
  '30d': 30 * msPer.day,
} as const;
export type Preset = keyof typeof presetsMs;

/** A preset ends now, and so moves on. */
export type TimeRange = Preset | Period;

const defaultPreset: Preset = '24h';
export const stripSteps = 64;

/** What is not a range, as in a URL that was cut short, is the default. */
export function rangeInUrl(fragment: URLSearchParams): TimeRange {
  const sinceMs = Date.parse(fragment.get('since') ?? '');
  const untilMs = Date.parse(fragment.get('until') ?? '');
  if (sinceMs >= 0 && untilMs - sinceMs >= 1000) return { sinceMs, untilMs };
  const preset = fragment.get('range') ?? '';
  return Object.hasOwn(presetsMs, preset) ? (preset as Preset) : defaultPreset;
}

export function rangeParameters(range: TimeRange): Record<string, string> {
  if (typeof range === 'string') return range === defaultPreset ? {} : { range };
  const text = (timeMs: number): string => new Date(timeMs).toISOString().replace('.000', '');
  return { since: text(range.sinceMs), until: text(range.untilMs) };
}

/** A long range begins where a roll-up does, so that the agent reads no single intervals. */
export function periodOfRange(range: TimeRange, nowMs: number): Period {
  const isPreset = typeof range === 'string';
  const period = isPreset
    ? { sinceMs: nowMs - presetsMs[range], untilMs: nowMs }
    : {
        sinceMs: range.sinceMs,
        untilMs: range.sinceMs < nowMs ? Math.min(range.untilMs, nowMs) : range.untilMs,
      };
  const stepMs = stepMsFor(period, stripSteps);
  const chosenGrainMs = stepMs < 15 * msPer.minute ? 1000 : 15 * msPer.minute;
  const grainMs = isPreset ? grainMsOf(stepMs) : chosenGrainMs;
  return { ...period, sinceMs: Math.floor(period.sinceMs / grainMs) * grainMs };
}

/** How soon what was read of a range is out of date. The past settles within minutes. */
export function refreshMsOf(range: TimeRange, nowMs: number): number {
  const { sinceMs, untilMs } = periodOfRange(range, nowMs);
  if (untilMs < nowMs - 10 * msPer.minute) return Infinity;
  return untilMs - sinceMs > 2 * msPer.day ? 60_000 : 15_000;
}
