import type { Database } from 'better-sqlite3';
import { readPragma, setPragma } from '../sqlite.js';
import { EventTable } from './event-table.js';
import { IntervalTable } from './interval-table.js';
import { type RollUpTier, RollUpTable } from './roll-up-table.js';
import { SeriesTable } from './series-table.js';
import { Table } from './table.js';

export type Tier = 'intervals' | 'events' | RollUpTier;

/** The tables of `history.db`, and what concerns the file as a whole. */
export class HistoryTables extends Table {
  readonly intervals: IntervalTable;
  readonly series: SeriesTable;
  readonly rollUps: RollUpTable;
  readonly events: EventTable;

  constructor(database: Database) {
    super(database);
    this.intervals = new IntervalTable(database);
    this.series = new SeriesTable(database);
    this.rollUps = new RollUpTable(database);
    this.events = new EventTable(database);
  }

  get usedBytes(): number {
    const pragma = (name: string): number => Number(readPragma(this.database, name));
    return (pragma('page_count') - pragma('freelist_count')) * pragma('page_size');
  }

  /** About how much each tier holds, without the room that is wasted in pages. */
  get tierBytes(): Record<Tier, number> {
    const { firstId, lastId, rowBytes } = this.intervals;
    const counted = this.sql('SELECT name, bytes FROM tiers').raw().all() as [Tier, number][];
    const intervals = (lastId - firstId + 1) * rowBytes;
    return { ...(Object.fromEntries(counted) as Record<Tier, number>), intervals };
  }

  inTransaction<Result>(work: () => Result): Result {
    return this.database.transaction(work)();
  }

  /** Gives the room of deleted rows back to the file system. */
  shrink(): void {
    setPragma(this.database, 'incremental_vacuum');
  }
}
