import Sqlite, { type Database, type Options, type Statement } from 'better-sqlite3';

/**
 * Some releases of Node 24 abort when a statement or a database of better-sqlite3 12 is collected
 * as garbage. This map keeps them all alive, and `database.pragma`, which makes a statement of its
 * own, is never used.
 */
const statementsByDatabase = new Map<Database, Map<string, Statement>>();

export function openSqlite(path: string, options?: Options): Database {
  const database = new Sqlite(path, options);
  statementsByDatabase.set(database, new Map());
  return database;
}

/** Prepares each SQL text once for each database. */
export function statement(database: Database, text: string): Statement {
  const known = statementsByDatabase.get(database);
  const prepared = known?.get(text) ?? database.prepare(text);
  known?.set(text, prepared);
  return prepared;
}

export const setPragma = (database: Database, pragma: string): void =>
  void database.exec(`PRAGMA ${pragma}`);

export const readPragma = (database: Database, pragma: string): unknown =>
  statement(database, `PRAGMA ${pragma}`).pluck().get();
