import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Database, Statement } from 'better-sqlite3';
import type { DatabaseFormat } from './database.js';
import type { StateDirectory } from './directory.js';
import { readPragma, setPragma, statement } from './statements.js';

export interface Interval {
  readonly name: string;
  readonly member?: string;
  readonly startMs: number;
  readonly endMs: number;
  /** Its usual figures, in a form that is short as it is. Intervals from format 1 have none. */
  readonly figures?: string;
  /** Whatever else is known of it, as a JSON object. */
  readonly state?: object;
}

/** An interval as it is stored. */
interface Row {
  readonly name: string;
  readonly member: string | null;
  readonly started: number;
  readonly ended: number;
  readonly figures: string | null;
  /** Deflated JSON, or empty. */
  readonly state: Uint8Array;
}

export interface Query {
  readonly name?: string;
  readonly member?: string;
  readonly sinceMs?: number;
  readonly untilMs?: number;
  /** The `next` of the page before. */
  readonly after?: number;
  readonly limit: number;
}

export interface Page {
  readonly intervals: readonly Interval[];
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

const nothing = Buffer.alloc(0);

const deflated = (state: object | undefined): Uint8Array =>
  state ? deflateRawSync(JSON.stringify(state), zlibOptions) : nothing;

const inflated = (state: Uint8Array): object | undefined =>
  state.length > 0
    ? (JSON.parse(inflateRawSync(state, zlibOptions).toString()) as object)
    : undefined;

const intervalOf = (row: Row): Interval => ({
  name: row.name,
  member: row.member ?? undefined,
  startMs: row.started,
  endMs: row.ended,
  figures: row.figures ?? undefined,
  state: inflated(row.state),
});

/** The SQL of the history. Each method is one transaction, and throws what SQLite throws. */
export class HistoryTable {
  readonly #database: Database;

  constructor(directory: StateDirectory) {
    this.#database = directory.open(format);
  }

  get usedBytes(): number {
    const pragma = (name: string): number => Number(readPragma(this.#database, name));
    return (pragma('page_count') - pragma('freelist_count')) * pragma('page_size');
  }

  get lastId(): number {
    return Number(this.#sql('SELECT max(id) FROM intervals').pluck().get());
  }

  insert(intervals: readonly Interval[]): void {
    const insert = this.#sql(
      `INSERT INTO intervals (name, member, started, ended, figures, state)
       VALUES (?, ?, ?, ?, ?, ?)`,
    );
    this.#database.transaction(() => {
      for (const { name, member = null, startMs, endMs, figures = null, state } of intervals) {
        insert.run(name, member, Math.floor(startMs), Math.floor(endMs), figures, deflated(state));
      }
    })();
  }

  select(query: Query): Page {
    const { name, member = null, sinceMs = -Infinity, untilMs = Infinity, limit } = query;
    const from =
      query.after === undefined ? this.#firstEndingAfter(sinceMs, name) : query.after + 1;
    const rows = this.#sql(
      `SELECT * FROM intervals
       WHERE ${name === undefined ? '' : 'name = @name AND'} id >= @from
         AND (@member IS NULL OR member = @member) AND +ended > @sinceMs AND started < @untilMs
       ORDER BY id LIMIT @limit + 1`,
    ).all({ name, member, from, sinceMs, untilMs, limit }) as (Row & { id: number })[];
    const page = rows.slice(0, limit);
    return { intervals: page.map(intervalOf), next: rows[limit] && page.at(-1)?.id };
  }

  /** Each of the deletions takes at most `limit` rows, and returns how many it took. */
  deleteEndedBy(ms: number, limit: number): number {
    return this.#delete('WHERE ended <= ?', limit, ms);
  }

  deleteOldest(limit: number): number {
    return this.#delete('ORDER BY id', limit);
  }

  deleteThrough(id: number, name: string | undefined, limit: number): number {
    return name === undefined
      ? this.#delete('WHERE id <= ?', limit, id)
      : this.#delete('WHERE id <= ? AND name = ?', limit, id, name);
  }

  /** Gives the room of deleted rows back to the file system. */
  shrink(): void {
    setPragma(this.#database, 'incremental_vacuum');
  }

  /** Spares a query for all sessions the reading of every older row. */
  #firstEndingAfter(ms: number, name: string | undefined): unknown {
    if (name !== undefined) return 0;
    const sql = 'SELECT min(id) FROM intervals INDEXED BY intervals_by_end WHERE ended > ?';
    return this.#sql(sql).pluck().get(ms);
  }

  #delete(choice: string, limit: number, ...values: unknown[]): number {
    const sql = `DELETE FROM intervals WHERE id IN (SELECT id FROM intervals ${choice} LIMIT ?)`;
    return this.#sql(sql).run(...values, limit).changes;
  }

  #sql(text: string): Statement {
    return statement(this.#database, text);
  }
}
