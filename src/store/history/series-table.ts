import { type SeriesName, Table } from './table.js';

/** What the history knows of one session, or of one member. */
export interface Series extends SeriesName {
  readonly id: number;
  /** Its intervals up to this id are in its roll-ups, and no others. */
  readonly rolledId: number;
  /** The settings by which it was last judged, in JSON. */
  readonly terms: string | null;
}

/** A series without a member has the empty one, as SQLite holds no two nulls to be the same. */
const columns = 'id, name, member, rolled_id AS rolledId, terms';
const seriesOf = (row: Series): Series => ({ ...row, member: row.member || undefined });

export class SeriesTable extends Table {
  /** Every interval up to this id is rolled up, whatever its series. */
  get rolledId(): number {
    return this.number('SELECT rolled_id FROM progress') ?? 0;
  }

  set rolledId(id: number) {
    this.sql('UPDATE progress SET rolled_id = ?').run(id);
  }

  find({ name, member = '' }: SeriesName): Series | undefined {
    const sql = `SELECT ${columns} FROM series WHERE name = ? AND member = ?`;
    const row = this.sql(sql).get(name, member) as Series | undefined;
    return row && seriesOf(row);
  }

  /** Those of one name, or all. */
  list(name: string | undefined): Series[] {
    const rows =
      name === undefined
        ? this.sql(`SELECT ${columns} FROM series`).all()
        : this.sql(`SELECT ${columns} FROM series WHERE name = ?`).all(name);
    return (rows as Series[]).map(seriesOf);
  }

  /** Makes the series if it is new, and keeps it from being deleted as too old. */
  touch({ name, member = '' }: SeriesName, atMs: number, terms?: string): Series {
    const row = this.sql(
      `INSERT INTO series (name, member, touched, terms) VALUES (?, ?, ?, ?)
       ON CONFLICT DO UPDATE
         SET touched = max(touched, excluded.touched), terms = coalesce(excluded.terms, terms)
       RETURNING ${columns}`,
    ).get(name, member, Math.ceil(atMs), terms ?? null);
    return seriesOf(row as Series);
  }

  setRolledId({ id }: Series, rolledId: number): void {
    this.sql('UPDATE series SET rolled_id = ? WHERE id = ?').run(rolledId, id);
  }

  /** The first of the intervals from `firstId` to `lastId` that is in no roll-up. */
  firstUnrolledId(firstId: number, lastId: number): number | undefined {
    return this.number(
      `SELECT intervals.id FROM intervals NOT INDEXED
       LEFT JOIN series
         ON series.name = intervals.name AND series.member = coalesce(intervals.member, '')
       WHERE intervals.id BETWEEN ? AND ? AND intervals.id > coalesce(rolled_id, 0)
       ORDER BY intervals.id LIMIT 1`,
      firstId,
      lastId,
    );
  }

  /** Deletes at most `limit` series that have nothing stored and were not touched after `atMs`. */
  deleteEmpty(atMs: number, limit: number): number {
    const clause = `WHERE touched <= ?
      AND NOT EXISTS (SELECT 1 FROM roll_ups WHERE roll_ups.series = series.id)
      AND NOT EXISTS (SELECT 1 FROM intervals
        WHERE intervals.name = series.name AND coalesce(intervals.member, '') = series.member)`;
    return this.delete('series', clause, limit, atMs);
  }
}
