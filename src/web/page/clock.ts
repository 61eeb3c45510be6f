// Times on the page are on the browser's clock face, in its zone.
import { msPer, type Period } from '../report.js';

const days = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short' });
const daysOfYear = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium' });

export const clockText = (timeMs: number, toTheSecond = false): string =>
  new Date(timeMs).toTimeString().slice(0, toTheSecond ? 8 : 5);

export const dayText = (timeMs: number): string =>
  (Date.now() - timeMs > 300 * msPer.day ? daysOfYear : days).format(timeMs);

export const momentText = (timeMs: number, toTheSecond = false): string =>
  `${dayText(timeMs)} ${clockText(timeMs, toTheSecond)}`;

export function periodText({ sinceMs, untilMs }: Period): string {
  const toTheSecond = untilMs - sinceMs < 600_000;
  const end = dayText(sinceMs) === dayText(untilMs) ? clockText : momentText;
  return `${momentText(sinceMs, toTheSecond)} – ${end(untilMs, toTheSecond)}`;
}

/** The value of a `datetime-local` input. */
export const inputText = (timeMs: number): string =>
  new Date(timeMs - new Date(timeMs).getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
