import { chmodSync, closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Database } from 'better-sqlite3';
import { reasonOf } from '../yang/index.js';
import { damagedFileError, hasCode, StoreError } from './store-error.js';
import { openSqlite, readPragma, setPragma } from './sqlite.js';

/** The name, schema and SQLite settings of one database file. */
export interface DatabaseFormat {
  readonly file: string;
  /** SQL scripts: the nth turns format n-1 into format n. A released script never changes. */
  readonly migrations: readonly string[];
  /** Set on a new file before its first table, such as `auto_vacuum = INCREMENTAL`. */
  readonly creationPragmas?: readonly string[];
  /** Set at every start, once the file is known to be sound, such as `journal_mode = WAL`. */
  readonly pragmas: readonly string[];
}

export const ownerOnlyMode = 0o600;

/** "TWMP", in the SQLite header of every file that the agent writes. */
const applicationId = 0x54574d50;

export function openInMemory(format: DatabaseFormat): Database {
  return initialize(openSqlite(':memory:'), format);
}

/** Creates or opens a file and migrates it. Refuses a damaged, foreign or newer file. */
export function openFile(path: string, format: DatabaseFormat): Database {
  let database: Database | undefined;
  try {
    if (!existsSync(path)) create(path, format);
    database = openSqlite(path, { fileMustExist: true, timeout: 0 });
    setPragma(database, 'locking_mode = EXCLUSIVE');
    check(database, format);
    chmodSync(path, ownerOnlyMode);
    for (const pragma of format.pragmas) setPragma(database, pragma);
    migrate(database, format);
    return database;
  } catch (error) {
    database?.close();
    if (error instanceof StoreError) throw error;
    if (hasCode(error, 'SQLITE_CORRUPT', 'SQLITE_NOTADB')) {
      throw damagedFileError(path, reasonOf(error));
    }
    throw new StoreError(`cannot open ${path}: ${reasonOf(error)}`);
  }
}

/** The file appears whole or not at all, so an empty file means damage, never a first start. */
function create(path: string, format: DatabaseFormat): void {
  const draft = `${path}.new`;
  const leftovers = [draft, `${draft}-journal`, `${path}-journal`, `${path}-wal`];
  for (const leftover of leftovers) rmSync(leftover, { force: true });
  closeSync(openSync(draft, 'wx', ownerOnlyMode));
  const database = openSqlite(draft);
  try {
    initialize(database, format);
  } finally {
    database.close();
  }
  renameSync(draft, path);
  syncDirectory(dirname(path));
}

function initialize(database: Database, format: DatabaseFormat): Database {
  for (const pragma of format.creationPragmas ?? []) setPragma(database, pragma);
  setPragma(database, `application_id = ${applicationId}`);
  migrate(database, format);
  return database;
}

function check(database: Database, format: DatabaseFormat): void {
  if (readPragma(database, 'application_id') !== applicationId) {
    throw damagedFileError(database.name, 'it is empty, or the database of another program');
  }
  const version = versionOf(database);
  if (version > format.migrations.length) {
    throw new StoreError(
      `${database.name} has format ${version}, from a newer release; this one reads up to format ` +
        `${format.migrations.length}. It was left as it is: upgrade, or use another --state-dir`,
    );
  }
  const finding = String(readPragma(database, 'quick_check(1)'));
  if (finding !== 'ok') throw damagedFileError(database.name, finding.replaceAll('\n', ' '));
}

/** All steps share one transaction, so a failed upgrade leaves a file the old release can read. */
function migrate(database: Database, { migrations }: DatabaseFormat): void {
  const pending = migrations.slice(versionOf(database));
  if (pending.length === 0) return;
  database.transaction(() => {
    for (const script of pending) database.exec(script);
    setPragma(database, `user_version = ${migrations.length}`);
  })();
}

function versionOf(database: Database): number {
  return Number(readPragma(database, 'user_version'));
}

/** Makes a file's creation or renaming survive a power cut. */
export function syncDirectory(path: string): void {
  const descriptor = openSync(path, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
