import { deflated, inflated } from './format.js';
import { type SeriesName, Table } from './table.js';

export interface StoredInterval extends SeriesName {
  readonly startMs: number;
  readonly endMs: number;
  /** The packed summary, which is too short to gain from deflating. Absent in format 1. */
  readonly figures?: string;
  /** What the figures were made from. Absent before format 3. */
  readonly basis?: Uint8Array;
  /** Its spans in JSON, unless all was well. */
  readonly spans?: string;
  /** The interval's other state, stored as deflated JSON. In format 1, all of its state. */
  readonly state?: object;
}

export interface NumberedInterval extends StoredInterval {
  readonly id: number;
}

type Milliseconds = number;

interface Row {
  readonly id: number;
  readonly name: string;
  readonly member: string | null;
  readonly started: Milliseconds;
  readonly ended: Milliseconds;
  readonly figures: string | null;
  readonly basis?: Uint8Array | null;
  readonly spans?: string | null;
  /** Deflated JSON, or empty. */
  readonly state: Uint8Array;
}

export interface HistoryQuery extends Partial<SeriesName> {
  readonly sinceMs?: number;
  readonly untilMs?: number;
  /** The `next` of the page before. */
  readonly after?: number;
  readonly limit: number;
}

export interface HistoryPage {
  readonly intervals: readonly StoredInterval[];
  /** The cursor for the page after this one; absent on the last page. */
  readonly next?: number;
}

/** Which intervals of one series to read: those with ids from `firstId` to `lastId`. */
export interface IdRange {
  readonly firstId: number;
  readonly lastId: number;
}

const intervalOf = (row: Row): NumberedInterval => ({
  id: row.id,
  name: row.name,
  member: row.member ?? undefined,
  startMs: row.started,
  endMs: row.ended,
  figures: row.figures ?? undefined,
  basis: row.basis ?? undefined,
  spans: row.spans ?? undefined,
  state: inflated(row.state),
});

/** Where there are figures, roll-ups and reports need no state, which is slow to inflate. */
const figureColumns = `id, name, member, started, ended, figures, basis, spans,
  iif(figures IS NULL, state, x'') AS state`;

export class IntervalTable extends Table {
  /** 0 while the table is empty, as is `lastId`. */
  get firstId(): number {
    return this.number('SELECT min(id) FROM intervals') ?? 0;
  }

  get lastId(): number {
    return this.number('SELECT max(id) FROM intervals') ?? 0;
  }

  /** The bytes of a typical row with its share of the indexes, judged by the latest rows. */
  get rowBytes(): number {
    const bytes = `3 * length(name) + length(state) + coalesce(length(figures), 0)
      + coalesce(length(basis), 0) + coalesce(length(spans), 0) + 60`;
    const latest = `SELECT ${bytes} AS bytes FROM intervals ORDER BY id DESC LIMIT 50`;
    return this.number(`SELECT avg(bytes) FROM (${latest})`) ?? 0;
  }

  /** The first interval with an id above `id`. */
  following(id: number): NumberedInterval | undefined {
    const sql = `SELECT ${figureColumns} FROM intervals WHERE id > ? ORDER BY id LIMIT 1`;
    const row = this.sql(sql).get(id) as Row | undefined;
    return row && intervalOf(row);
  }

  has(id: number): boolean {
    return this.number('SELECT 1 FROM intervals WHERE id = ?', id) === 1;
  }

  insert(interval: StoredInterval): void {
    const {
      name,
      member = null,
      startMs,
      endMs,
      figures = null,
      basis = null,
      spans = null,
    } = interval;
    const state = deflated(interval.state);
    this.sql(
      `INSERT INTO intervals (name, member, started, ended, figures, basis, spans, state)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
    ).run(name, member, Math.floor(startMs), Math.floor(endMs), figures, basis, spans, state);
  }

  setFigures(id: number, figures: string, spans: string | undefined): void {
    this.sql('UPDATE intervals SET figures = ?, spans = ? WHERE id = ?').run(
      figures,
      spans ?? null,
      id,
    );
  }

  select(query: HistoryQuery): HistoryPage {
    const { name, member = null, sinceMs = -Infinity, untilMs = Infinity, limit } = query;
    const from = query.after === undefined ? this.firstEndingAfter(sinceMs, name) : query.after + 1;
    // The unary plus keeps SQLite from using intervals_by_end, which is not in the order of ids.
    const rows = this.sql(
      `SELECT id, name, member, started, ended, figures, state FROM intervals
       WHERE ${name === undefined ? '' : 'name = @name AND'} id >= @from
         AND (@member IS NULL OR member = @member) AND +ended > @sinceMs AND started < @untilMs
       ORDER BY id LIMIT @limit + 1`,
    ).all({ name, member, from, sinceMs, untilMs, limit }) as Row[];
    const page = rows.slice(0, limit);
    return { intervals: page.map(intervalOf), next: rows[limit] && page.at(-1)?.id };
  }

  ofSeries(
    { name, member }: SeriesName,
    { firstId, lastId }: IdRange,
    limit: number,
    order: 'ASC' | 'DESC' = 'ASC',
  ): NumberedInterval[] {
    const rows = this.sql(
      `SELECT ${figureColumns} FROM intervals INDEXED BY intervals_by_name
       WHERE name = ? AND id BETWEEN ? AND ? AND member IS ? ORDER BY id ${order} LIMIT ?`,
    ).all(name, firstId, lastId, member ?? null, limit) as Row[];
    return rows.map(intervalOf);
  }

  seriesAmong({ firstId, lastId }: IdRange): SeriesName[] {
    const sql = 'SELECT DISTINCT name, member FROM intervals NOT INDEXED WHERE id BETWEEN ? AND ?';
    const rows = this.sql(sql).all(firstId, lastId) as Pick<Row, 'name' | 'member'>[];
    return rows.map(({ name, member }) => ({ name, member: member ?? undefined }));
  }

  /** This and the next method delete at most `limit` rows up to `lastId`, and return how many. */
  deleteEndedBy(endMs: number, lastId: number, limit: number): number {
    return this.delete('intervals', 'WHERE ended <= ? AND +id <= ?', limit, endMs, lastId);
  }

  deleteThrough(lastId: number, name: string | undefined, limit: number): number {
    return name === undefined
      ? this.delete('intervals', 'WHERE id <= ? ORDER BY id', limit, lastId)
      : this.delete('intervals', 'WHERE id <= ? AND name = ?', limit, lastId, name);
  }

  /** The id at which a query for all sessions can start, instead of reading every older row. */
  private firstEndingAfter(sinceMs: number, name: string | undefined): unknown {
    if (name !== undefined) return 0;
    const sql = 'SELECT min(id) FROM intervals INDEXED BY intervals_by_end WHERE ended > ?';
    return this.number(sql, sinceMs) ?? null;
  }
}
