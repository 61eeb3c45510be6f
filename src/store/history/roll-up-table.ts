import type { Stretch } from '../../stats/roll-up/index.js';
import { dayMs, hourMs } from './periods.js';
import type { IdRange } from './interval-table.js';
import { Table } from './table.js';

/**
 * The parts of the history that give way one after the other. `months` and `windows` hold the
 * quarters and hours that are needed to cut a day where a month or a maintenance window begins or
 * ends.
 */
export type RollUpTier = 'quarters' | 'hours' | 'windows' | 'months' | 'days';

/** The intervals of one series that began in one period. Its stretch is the one that they cover. */
export interface RollUp extends IdRange, Stretch {
  readonly series: number;
  readonly periodMs: number;
  readonly lengthMs: number;
  readonly intervals: number;
  readonly lastStartMs: number;
  /** A deflated PackedCoverage for a day, otherwise empty. */
  readonly coverage: Uint8Array;
  readonly figures: string;
  readonly basis: Uint8Array;
}

export interface AgedRollUp extends Pick<RollUp, 'periodMs' | 'lengthMs'> {
  readonly rowId: number;
  readonly name: string;
}

const columns = `series, started AS periodMs, length AS lengthMs, intervals, first_id AS firstId,
  last_id AS lastId, first_start AS startMs, last_start AS lastStartMs, last_end AS endMs, coverage,
  figures, basis`;
const inPeriods = 'WHERE series = ? AND length = ? AND started >= ? AND started < ?';

const tierOf = (lengthMs: number): RollUpTier =>
  lengthMs === dayMs ? 'days' : lengthMs === hourMs ? 'hours' : 'quarters';

export class RollUpTable extends Table {
  /** When the oldest stored day's first interval began. */
  get oldestMs(): number | undefined {
    const day = `SELECT min(started) FROM roll_ups WHERE tier = 'days'`;
    return this.number(
      `SELECT min(first_start) FROM roll_ups WHERE tier = 'days' AND started = (${day})`,
    );
  }

  /** Those of this length whose periods begin within `bounds`, in order. */
  select(series: number, lengthMs: number, bounds: Stretch): RollUp[] {
    const sql = `SELECT ${columns} FROM roll_ups ${inPeriods} ORDER BY started`;
    return this.sql(sql).all(series, lengthMs, bounds.startMs, bounds.endMs) as RollUp[];
  }

  find(series: number, lengthMs: number, periodMs: number): RollUp | undefined {
    return this.select(series, lengthMs, { startMs: periodMs, endMs: periodMs + 1 })[0];
  }

  /** The coverages of the days that begin within `bounds`. */
  coverages(series: number, { startMs, endMs }: Stretch): Uint8Array[] {
    const sql = this.sql(`SELECT coverage FROM roll_ups ${inPeriods} ORDER BY started`);
    return sql.pluck().all(series, dayMs, startMs, endMs) as Uint8Array[];
  }

  /** From the start of the series' first day to the end of its last. */
  daysOf(series: number): Stretch | undefined {
    const [firstMs, lastMs] = ['min', 'max'].map((end) =>
      this.number(
        `SELECT ${end}(started) FROM roll_ups WHERE series = ? AND length = ?`,
        series,
        dayMs,
      ),
    );
    if (firstMs === undefined || lastMs === undefined) return undefined;
    return { startMs: firstMs, endMs: lastMs + dayMs };
  }

  put(rollUp: RollUp): void {
    this.sql(
      `INSERT INTO roll_ups VALUES (@series, @lengthMs, @periodMs, @tier, @intervals, @firstId,
         @lastId, @startMs, @lastStartMs, @endMs, @coverage, @figures, @basis)
       ON CONFLICT DO UPDATE SET intervals = @intervals, last_id = @lastId, first_start = @startMs,
         last_start = @lastStartMs, last_end = @endMs, coverage = @coverage, figures = @figures,
         basis = @basis`,
    ).run({ ...rollUp, tier: tierOf(rollUp.lengthMs) });
  }

  oldestOn(tier: RollUpTier, limit: number): AgedRollUp[] {
    return this.sql(
      `SELECT roll_ups.rowid AS rowId, started AS periodMs, length AS lengthMs, name
       FROM roll_ups CROSS JOIN series ON series.id = series
       WHERE tier = ? ORDER BY started LIMIT ?`,
    ).all(tier, limit) as AgedRollUp[];
  }

  /** Without a tier, the roll-up is deleted. */
  move({ rowId }: AgedRollUp, tier: RollUpTier | undefined): void {
    if (tier) this.sql('UPDATE roll_ups SET tier = ? WHERE rowid = ?').run(tier, rowId);
    else this.sql('DELETE FROM roll_ups WHERE rowid = ?').run(rowId);
  }

  /** This and the next method delete at most `limit` rows, and return how many. */
  deleteBegunBefore(tier: RollUpTier, atMs: number, limit: number): number {
    return this.delete('roll_ups', 'WHERE tier = ? AND started < ?', limit, tier, atMs);
  }

  deleteOf(name: string | undefined, limit: number): number {
    return name === undefined
      ? this.delete('roll_ups', '', limit)
      : this.delete(
          'roll_ups',
          'WHERE series IN (SELECT id FROM series WHERE name = ?)',
          limit,
          name,
        );
  }
}
