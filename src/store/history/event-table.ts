import type { Stretch } from '../../stats/roll-up/index.js';
import { type SeriesName, Table } from './table.js';

/** Something that happened to a session or, without a name, to the agent. */
export interface StoredEvent extends Partial<SeriesName> {
  readonly timeMs: number;
  readonly details: object;
}

interface Row {
  readonly timeMs: number;
  readonly name: string | null;
  readonly member: string | null;
  readonly details: string;
}

export class EventTable extends Table {
  get lastId(): number {
    return this.number('SELECT max(rowid) FROM events') ?? 0;
  }

  insert({ timeMs, name, member, details }: StoredEvent): void {
    const insert = this.sql('INSERT INTO events VALUES (?, ?, ?, ?)');
    insert.run(Math.floor(timeMs), name ?? null, member ?? null, JSON.stringify(details));
  }

  /** The newest events in the range. Those of the agent concern every session, and are among them. */
  select({ name, member }: Partial<SeriesName>, range: Stretch, limit: number): StoredEvent[] {
    const newest = (condition: string): Row[] =>
      this.sql(
        `SELECT time AS timeMs, name, member, details FROM events
         WHERE ${condition} AND time >= @startMs AND time < @endMs
           AND (@member IS NULL OR name IS NULL OR member = @member)
         ORDER BY time DESC, rowid DESC LIMIT @limit`,
      ).all({ ...range, name, member: member ?? null, limit }) as Row[];
    return (name === undefined ? ['TRUE'] : ['name = @name', 'name IS NULL'])
      .flatMap(newest)
      .sort((a, b) => b.timeMs - a.timeMs)
      .slice(0, limit)
      .map((row) => ({
        timeMs: row.timeMs,
        name: row.name ?? undefined,
        member: row.member ?? undefined,
        details: JSON.parse(row.details) as object,
      }));
  }

  /** This and the next method delete at most `limit` rows, and return how many. */
  deleteBefore(atMs: number, limit: number): number {
    return this.delete('events', 'WHERE time < ? ORDER BY time', limit, atMs);
  }

  deleteThrough(lastId: number, name: string | undefined, limit: number): number {
    return name === undefined
      ? this.delete('events', 'WHERE rowid <= ?', limit, lastId)
      : this.delete('events', 'WHERE rowid <= ? AND name = ?', limit, lastId, name);
  }
}
