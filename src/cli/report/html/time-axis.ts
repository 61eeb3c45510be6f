import { msPer, type Period } from '../../../web/report.js';
import type { TimeZone } from '../../common/time-zone.js';

export interface AxisTick {
  timeMs: number;
  label: string;
}

const maxTicks = 12;
const spacingsMs = [
  ...[1, 2, 5, 10, 30].map((seconds) => seconds * 1000),
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * msPer.minute),
  ...[1, 2, 3, 6, 12].map((hours) => hours * msPer.hour),
  ...[1, 2, 3, 7, 14].map((days) => days * msPer.day),
];

const dayLabel = new Intl.DateTimeFormat('en-GB', {
  timeZone: 'UTC',
  day: 'numeric',
  month: 'short',
});
const monthLabel = new Intl.DateTimeFormat('en-GB', {
  timeZone: 'UTC',
  month: 'short',
  year: 'numeric',
});

/** Round times on the zone's clocks, which are not evenly spaced where the clocks change. */
export function timeTicks({ sinceMs, untilMs }: Period, zone: TimeZone): AxisTick[] {
  const leastMs = (untilMs - sinceMs) / maxTicks;
  const spacingMs = spacingsMs.find((each) => each >= leastMs);
  const [firstMs, lastMs] = [zone.wallMs(sinceMs) - msPer.hour, zone.wallMs(untilMs) + msPer.hour];
  const ticks: AxisTick[] = [];
  if (spacingMs === undefined) {
    const months = Math.ceil(leastMs / (31 * msPer.day));
    const wall = new Date(Date.UTC(new Date(firstMs).getUTCFullYear(), 0));
    for (; wall.getTime() <= lastMs; wall.setUTCMonth(wall.getUTCMonth() + months)) {
      ticks.push({ timeMs: zone.startOfDay(wall.getTime()), label: monthLabel.format(wall) });
    }
  } else {
    const grainMs = Math.min(spacingMs, msPer.day);
    for (
      let wallMs = Math.ceil(firstMs / grainMs) * grainMs;
      wallMs <= lastMs;
      wallMs += spacingMs
    ) {
      const clock = new Date(wallMs).toISOString().slice(11, spacingMs < msPer.minute ? 19 : 16);
      const label = wallMs % msPer.day === 0 ? dayLabel.format(wallMs) : clock;
      const timesMs = spacingMs < msPer.day ? zone.timesAt(wallMs) : [zone.startOfDay(wallMs)];
      ticks.push(...timesMs.map((timeMs) => ({ timeMs, label })));
    }
  }
  return ticks.filter(({ timeMs }) => timeMs >= sinceMs && timeMs < untilMs);
}
