// Turns --month, --since and --until into the period of a report.
import { msPer } from '../../web/report.js';
import { UsageError } from '../common/exit.js';
import type { ReportFlags } from './options.js';
import type { TimeZone } from '../common/time-zone.js';

/** Without `untilMs` the period lasts until now, by the agent's clock. */
export interface AskedPeriod {
  readonly sinceMs: number;
  readonly untilMs?: number;
}

export function askedPeriod(
  { month, since, until }: Pick<ReportFlags, 'month' | 'since' | 'until'>,
  zone: TimeZone,
  nowMs: number,
): AskedPeriod {
  if (month !== undefined) {
    const period = monthOf(month, zone);
    if (period.sinceMs > nowMs) throw new UsageError(`--month ${month} has not begun`);
    return period;
  }
  if (since === undefined) {
    throw new UsageError('name the period: --month 2026-11, or --since TIME [--until TIME]');
  }
  const sinceMs = timeOf('--since', since, zone, nowMs);
  if (sinceMs > nowMs) throw new UsageError(`--since ${since} is in the future`);
  if (until === undefined) return { sinceMs };
  const untilMs = timeOf('--until', until, zone, nowMs);
  if (untilMs <= sinceMs) throw new UsageError(`--until ${until} is not after --since ${since}`);
  return { sinceMs, untilMs };
}

function monthOf(text: string, zone: TimeZone): AskedPeriod {
  const [year = 0, month = 0] = /^\d{4}-\d\d$/.test(text) ? text.split('-').map(Number) : [];
  if (year < 1970 || month < 1 || month > 12) {
    throw new UsageError(`--month ${text} is not a month such as 2026-11`);
  }
  return {
    sinceMs: zone.startOfDay(Date.UTC(year, month - 1)),
    untilMs: zone.startOfDay(Date.UTC(year, month)),
  };
}

const agoUnitsMs: Record<string, number> = {
  s: 1000,
  m: msPer.minute,
  h: msPer.hour,
  d: msPer.day,
};
const timePattern = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(\.\d+)? ?(Z|[+-]\d\d:\d\d)?)?$/;

function timeOf(flag: string, text: string, zone: TimeZone, nowMs: number): number {
  const refuse = (why: string): never => {
    throw new UsageError(`${flag} ${text} ${why}`);
  };
  const [, count, unit = ''] = /^(\d+)([smhd])$/.exec(text) ?? [];
  const timeMs = count
    ? nowMs - (nowMs % 1000) - Number(count) * (agoUnitsMs[unit] ?? 0)
    : calendarTimeOf(text.toUpperCase(), zone, refuse);
  if (timeMs < 0) refuse('is before 1970');
  // A far end is cut to now by the agent, and must still be a year of four digits in UTC.
  return Math.min(timeMs, Date.UTC(9999, 0));
}

function calendarTimeOf(text: string, zone: TimeZone, refuse: (why: string) => never): number {
  const [, date, clock, seconds = ':00', fraction = '', offset] = timePattern.exec(text) ?? [];
  if (!date) {
    refuse('is not a time such as 2026-11-03, 2026-11-03T08:00, 2026-11-03T08:00:00Z or 7d');
  }
  const wall = `${date}T${clock ?? '00:00'}${seconds}`;
  const wallMs = Date.parse(`${wall}Z`);
  const timeMs = Date.parse(wall + fraction + (offset ?? 'Z'));
  // Date.parse takes 30 February for 2 March.
  if (Number.isNaN(timeMs) || !new Date(wallMs).toISOString().startsWith(wall)) {
    refuse('is not in the calendar');
  }
  if (offset) return timeMs;
  if (!clock) return zone.startOfDay(wallMs);
  const [firstMs, secondMs] = zone.timesAt(wallMs);
  if (firstMs === undefined) refuse(`does not exist in ${zone.name}: the clocks skip it`);
  if (secondMs === undefined) return firstMs;
  const offsets = `${zone.offsetText(firstMs)} or ${zone.offsetText(secondMs)}`;
  return refuse(`comes twice in ${zone.name}; add its offset, ${offsets}`);
}
