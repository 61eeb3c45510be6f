import Sqlite, { type Database, type Options, type Statement } from 'better-sqlite3';

/**
 * Some releases of Node 24 abort when a statement or a database of better-sqlite3 12 is collected
 * as garbage. So all are kept here, and `database.pragma`, which makes a statement, is not used.
 */
const kept = new Map<Database, Map<string, Statement>>();

export function connect(path: string, options?: Options): Database {
  const database = new Sqlite(path, options);
  kept.set(database, new Map());
  return database;
}

/** The one prepared statement of this text. */
export function statement(database: Database, text: string): Statement {
  const known = kept.get(database);
  const prepared = known?.get(text) ?? database.prepare(text);
  known?.set(text, prepared);
  return prepared;
}

export const setPragma = (database: Database, pragma: string): void =>
  void database.exec(`PRAGMA ${pragma}`);

export const readPragma = (database: Database, pragma: string): unknown =>
  statement(database, `PRAGMA ${pragma}`).pluck().get();
