import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Database, Statement } from 'better-sqlite3';
import type { DatabaseFormat } from './database.js';
import type { StateDirectory } from './state-directory.js';
import { readPragma, setPragma, statement } from './sqlite.js';

export interface StoredInterval {
  readonly name: string;
  readonly member?: string;
  readonly startMs: number;
  readonly endMs: number;
  /** The packed summary, which is too short to gain from deflating. Absent in format 1. */
  readonly figures?: string;
  /** The interval's other state, stored as deflated JSON. In format 1, all of its state. */
  readonly state?: object;
}

type Milliseconds = number;

/** A row of the `intervals` table. Times count from the Unix epoch. */
interface Row {
  readonly name: string;
  readonly member: string | null;
  readonly started: Milliseconds;
  readonly ended: Milliseconds;
  readonly figures: string | null;
  /** Deflated JSON, or empty. */
  readonly state: Uint8Array;
}

export interface HistoryQuery {
  readonly name?: string;
  readonly member?: string;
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

const format: DatabaseFormat = {
  file: 'history.db',
  migrations: [
    // AUTOINCREMENT never reuses an id, so a cursor stays good whatever is deleted.
    `CREATE TABLE intervals (
       id INTEGER PRIMARY KEY AUTOINCREMENT,
       name TEXT NOT NULL,
       member TEXT,
       started INTEGER NOT NULL,
       ended INTEGER NOT NULL,
       state BLOB NOT NULL
     ) STRICT;
     CREATE INDEX intervals_by_name ON intervals (name, id, member, started, ended);
     CREATE INDEX intervals_by_end ON intervals (ended);`,
    'ALTER TABLE intervals ADD COLUMN figures TEXT',
  ],
  creationPragmas: ['auto_vacuum = INCREMENTAL'],
  pragmas: [
    'journal_mode = WAL',
    'synchronous = NORMAL',
    'wal_autocheckpoint = 256',
    'journal_size_limit = 1048576',
    'cache_size = -1024',
  ],
};

/** Small settings, since zlib allocates anew for each interval of a kilobyte or two. */
const zlibOptions = { windowBits: 11, memLevel: 4, chunkSize: 1024 };

const noState = Buffer.alloc(0);

const deflated = (state: object | undefined): Uint8Array =>
  state ? deflateRawSync(JSON.stringify(state), zlibOptions) : noState;

const inflated = (state: Uint8Array): object | undefined =>
  state.length > 0
    ? (JSON.parse(inflateRawSync(state, zlibOptions).toString()) as object)
    : undefined;

const intervalOf = (row: Row): StoredInterval => ({
  name: row.name,
  member: row.member ?? undefined,
  startMs: row.started,
  endMs: row.ended,
  figures: row.figures ?? undefined,
  state: inflated(row.state),
});

/** The SQL of the history. Each method is one transaction, and throws what SQLite throws. */
export class HistoryTable {
  private readonly database: Database;

  constructor(directory: StateDirectory) {
    this.database = directory.open(format);
  }

  get usedBytes(): number {
    const pragma = (name: string): number => Number(readPragma(this.database, name));
    return (pragma('page_count') - pragma('freelist_count')) * pragma('page_size');
  }

  get lastId(): number {
    return Number(this.sql('SELECT max(id) FROM intervals').pluck().get());
  }

  insert(intervals: readonly StoredInterval[]): void {
    const insert = this.sql(
      `INSERT INTO intervals (name, member, started, ended, figures, state)
       VALUES (?, ?, ?, ?, ?, ?)`,
    );
    this.database.transaction(() => {
      for (const { name, member = null, startMs, endMs, figures = null, state } of intervals) {
        insert.run(name, member, Math.floor(startMs), Math.floor(endMs), figures, deflated(state));
      }
    })();
  }

  select(query: HistoryQuery): HistoryPage {
    const { name, member = null, sinceMs = -Infinity, untilMs = Infinity, limit } = query;
    const from = query.after === undefined ? this.firstEndingAfter(sinceMs, name) : query.after + 1;
    // The unary plus keeps SQLite from using intervals_by_end, which is not in the order of ids.
    const rows = this.sql(
      `SELECT * FROM intervals
       WHERE ${name === undefined ? '' : 'name = @name AND'} id >= @from
         AND (@member IS NULL OR member = @member) AND +ended > @sinceMs AND started < @untilMs
       ORDER BY id LIMIT @limit + 1`,
    ).all({ name, member, from, sinceMs, untilMs, limit }) as (Row & { id: number })[];
    const page = rows.slice(0, limit);
    return { intervals: page.map(intervalOf), next: rows[limit] && page.at(-1)?.id };
  }

  /** This and the next two methods delete at most `limit` rows, and return how many. */
  deleteEndedBy(endMs: number, limit: number): number {
    return this.delete('WHERE ended <= ?', limit, endMs);
  }

  deleteOldest(limit: number): number {
    return this.delete('ORDER BY id', limit);
  }

  deleteThrough(id: number, name: string | undefined, limit: number): number {
    return name === undefined
      ? this.delete('WHERE id <= ?', limit, id)
      : this.delete('WHERE id <= ? AND name = ?', limit, id, name);
  }

  /** Gives the room of deleted rows back to the file system. */
  shrink(): void {
    setPragma(this.database, 'incremental_vacuum');
  }

  /** The id at which a query for all sessions can start, instead of reading every older row. */
  private firstEndingAfter(sinceMs: number, name: string | undefined): unknown {
    if (name !== undefined) return 0;
    const sql = 'SELECT min(id) FROM intervals INDEXED BY intervals_by_end WHERE ended > ?';
    return this.sql(sql).pluck().get(sinceMs);
  }

  private delete(clause: string, limit: number, ...values: unknown[]): number {
    const sql = `DELETE FROM intervals WHERE id IN (SELECT id FROM intervals ${clause} LIMIT ?)`;
    return this.sql(sql).run(...values, limit).changes;
  }

  private sql(text: string): Statement {
    return statement(this.database, text);
  }
}
