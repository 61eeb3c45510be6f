import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Database } from 'better-sqlite3';
import { reasonOf } from '../yang/index.js';
import {
  type DatabaseFormat,
  openFile,
  openInMemory,
  ownerOnlyMode,
  syncDirectory,
} from './database.js';
import { hasCode, StoreError } from './store-error.js';
import { openSqlite, setPragma } from './sqlite.js';

/** The agent's --state-dir, held by one process at a time. Without a path, data stays in memory. */
export class StateDirectory {
  private readonly databases: Database[] = [];

  /** Throws a StoreError if the directory cannot be made, or another agent holds it. */
  constructor(readonly path?: string) {
    if (path !== undefined) this.databases.push(lock(path));
  }

  /** Throws a StoreError for a file that is damaged or newer, and leaves that file as it is. */
  open(format: DatabaseFormat): Database {
    const database =
      this.path === undefined
        ? openInMemory(format)
        : openFile(join(this.path, format.file), format);
    this.databases.push(database);
    return database;
  }

  /** Closes every database, and releases the directory's lock last. */
  close(): void {
    for (const database of this.databases.splice(0).reverse()) database.close();
  }
}

/**
 * Node has no file locks, but SQLite locks a file for a transaction. The kernel drops that lock
 * however the process ends, and as nothing is committed, locking needs no room on the disk.
 */
function lock(directory: string): Database {
  const path = join(directory, 'lock');
  let database: Database | undefined;
  try {
    makeDirectory(resolve(directory));
    if (!existsSync(path)) writeFileSync(path, '', { mode: ownerOnlyMode });
    database = openSqlite(path, { timeout: 0 });
    setPragma(database, 'journal_mode = MEMORY');
    return database.exec('BEGIN EXCLUSIVE');
  } catch (error) {
    database?.close();
    throw new StoreError(
      hasCode(error, 'SQLITE_BUSY')
        ? `${directory} is in use by another agent: give each its own --state-dir`
        : `cannot use ${directory} as the state directory: ${reasonOf(error)}`,
    );
  }
}

/** Node's own recursive mkdir never returns for some paths, such as those under /proc. */
function makeDirectory(path: string): void {
  if (existsSync(path)) return;
  makeDirectory(dirname(path));
  try {
    mkdirSync(path, { mode: 0o700 });
  } catch (error) {
    // Another agent may have just made a parent that both share.
    if (!hasCode(error, 'EEXIST')) throw error;
  }
  syncDirectory(dirname(path));
}
