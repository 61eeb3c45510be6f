import {
  Coverage,
  type PackedCoverage,
  type StoredFigures,
  MergedSummary,
} from '../../stats/roll-up/index.js';
import { deflated, inflated, noBytes } from './format.js';
import type { NumberedInterval } from './interval-table.js';
import { dayMs, hourMs, periodStartMs, quarterMs } from './periods.js';
import type { RollUp } from './roll-up-table.js';
import type { Series } from './series-table.js';
import { intervalFigures, packMerged, rollUpFigures } from './stored-figures.js';
import { seriesKeyOf, type SeriesName } from './table.js';
import type { HistoryTables } from './tables.js';

const sliceMs = 5;
/** Intervals of one series that are rolled up at a time. */
const rollRows = 180;
/** Intervals that are passed over at a time, in search of one that is not rolled up. */
const searchRows = 1000;

/** An interval, or the sum of several, on its way into a roll-up. */
interface Part extends Pick<RollUp, 'intervals' | 'firstId' | 'lastId' | 'lastStartMs'> {
  readonly figures: StoredFigures;
}

export function coverageOf(bytes: Uint8Array, into = new Coverage()): Coverage {
  const packed = inflated(bytes) as PackedCoverage | undefined;
  return packed ? into.addPacked(packed) : into;
}

/**
 * Adds intervals to the roll-ups of their quarter hour, hour and day. It takes a series at a time,
 * so that a roll-up is rewritten once for many intervals. All that it knows is in the database, and
 * changes in the same transaction as the roll-ups, so a crash counts nothing twice.
 */
export class Roller {
  /** Leaves out quarter hours and hours, which more than halves the work. */
  hasOnlyDays = false;
  /** A key for each hold, in which undefined stands for every series. */
  private readonly holds: (string | undefined)[] = [];

  constructor(private readonly tables: HistoryTables) {}

  /** Leaves the roll-ups of one series, or of all, as they are until the result is called. */
  hold(series?: SeriesName): () => void {
    const key = series && seriesKeyOf(series);
    this.holds.push(key);
    return () => void this.holds.splice(this.holds.indexOf(key), 1);
  }

  /** Rolls up, for a few milliseconds, the series of the oldest intervals while these are due. */
  slice(isDue: (oldest: NumberedInterval) => boolean): void {
    const { intervals, series } = this.tables;
    const endMs = performance.now() + sliceMs;
    this.tables.inTransaction(() => {
      let { rolledId } = series;
      do {
        const oldest = intervals.following(rolledId);
        if (!oldest) break;
        const lastId = Math.min(oldest.id + searchRows, intervals.lastId);
        const unrolledId = series.firstUnrolledId(oldest.id, lastId) ?? lastId + 1;
        if (unrolledId > oldest.id) rolledId = unrolledId - 1;
        else if (this.isHeld(oldest) || !isDue(oldest)) break;
        else {
          this.roll(oldest);
          rolledId = oldest.id;
        }
      } while (performance.now() < endMs);
      series.rolledId = rolledId;
    });
  }

  private isHeld(series: SeriesName): boolean {
    return this.holds.some((key) => key === undefined || key === seriesKeyOf(series));
  }

  private roll(oldest: NumberedInterval): void {
    const ids = { firstId: oldest.id, lastId: Infinity };
    const rows = this.tables.intervals.ofSeries(oldest, ids, rollRows);
    const last = rows.at(-1) ?? oldest;
    const series = this.tables.series.touch(oldest, last.endMs);
    const parts = rows.flatMap((row): Part[] => {
      const figures = intervalFigures(row);
      const { id, startMs } = row;
      return figures
        ? [{ figures, intervals: 1, firstId: id, lastId: id, lastStartMs: startMs }]
        : [];
    });
    const sums = this.hasOnlyDays ? parts : this.addQuartersAndHours(series, parts);
    const intervalsByDay = byPeriod(parts, dayMs);
    for (const [periodMs, group] of byPeriod(sums, dayMs)) {
      this.add(series, dayMs, periodMs, group, intervalsByDay.get(periodMs));
    }
    this.tables.series.setRolledId(series, last.id);
  }

  /** Returns the sum of each quarter hour, which is quicker to add again than its intervals. */
  private addQuartersAndHours(series: Series, parts: readonly Part[]): Part[] {
    const quarters = [...byPeriod(parts, quarterMs)].map(([periodMs, group]) => {
      const { merged, ...sum } = sumOf(group);
      const part = { ...sum, figures: rollUpFigures(packMerged(merged)) };
      this.add(series, quarterMs, periodMs, [part]);
      return part;
    });
    for (const [periodMs, group] of byPeriod(quarters, hourMs)) {
      this.add(series, hourMs, periodMs, group);
    }
    return quarters;
  }

  /** Only a day has a coverage, as days are kept longest. `intervals` are entered in it. */
  private add(
    { id: series }: Series,
    lengthMs: number,
    periodMs: number,
    parts: readonly Part[],
    intervals?: readonly Part[],
  ): void {
    const former = this.tables.rollUps.find(series, lengthMs, periodMs);
    const { merged, ...sum } = sumOf(
      former ? [{ ...former, figures: rollUpFigures(former) }, ...parts] : parts,
    );
    const coverage = intervals && coverageOf(former?.coverage ?? noBytes);
    for (const { figures } of intervals ?? []) coverage?.addInterval(figures.summary);
    this.tables.rollUps.put({
      series,
      lengthMs,
      periodMs,
      ...sum,
      ...merged.stretch,
      ...packMerged(merged),
      coverage: deflated(coverage?.pack()),
    });
  }
}

function byPeriod(parts: readonly Part[], lengthMs: number): Map<number, Part[]> {
  const groups = new Map<number, Part[]>();
  for (const part of parts) {
    const periodMs = periodStartMs(part.lastStartMs, lengthMs);
    const group = groups.get(periodMs);
    if (group) group.push(part);
    else groups.set(periodMs, [part]);
  }
  return groups;
}

function sumOf(parts: readonly Part[]): Omit<Part, 'figures'> & { merged: MergedSummary } {
  const sum = {
    merged: new MergedSummary(),
    intervals: 0,
    firstId: Infinity,
    lastId: 0,
    lastStartMs: -Infinity,
  };
  for (const part of parts) {
    sum.merged.add(part.figures);
    sum.intervals += part.intervals;
    sum.firstId = Math.min(sum.firstId, part.firstId);
    sum.lastId = Math.max(sum.lastId, part.lastId);
    sum.lastStartMs = Math.max(sum.lastStartMs, part.lastStartMs);
  }
  return sum;
}
