import type { Database, Statement } from 'better-sqlite3';
import { statement } from '../sqlite.js';

/** A session, or one member of it. */
export interface SeriesName {
  readonly name: string;
  readonly member?: string;
}

export const seriesKeyOf = ({ name, member }: SeriesName): string => JSON.stringify([name, member]);

/** The SQL of one part of the history. Its methods throw what SQLite throws. */
export abstract class Table {
  constructor(protected readonly database: Database) {}

  protected sql(text: string): Statement {
    return statement(this.database, text);
  }

  /** The single number that a query gives, or undefined for none. */
  protected number(text: string, ...values: unknown[]): number | undefined {
    return (
      (this.sql(text)
        .pluck()
        .get(...values) as number | null | undefined) ?? undefined
    );
  }

  /** Deletes at most `limit` rows, and returns how many. */
  protected delete(table: string, clause: string, limit: number, ...values: unknown[]): number {
    const rows = `SELECT rowid FROM ${table} ${clause} LIMIT ?`;
    return this.sql(`DELETE FROM ${table} WHERE rowid IN (${rows})`).run(...values, limit).changes;
  }
}
