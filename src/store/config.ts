import type { Database } from 'better-sqlite3';
import { asObject, type DataObject, type Schema, YangError } from '../yang/index.js';
import { readTrees, TreeWriter } from './config-rows.js';
import type { DatabaseFormat } from './database.js';
import type { StateDirectory } from './directory.js';
import { hasCode, messageOf } from './error.js';

export interface SavedConfig {
  readonly running: DataObject;
  /** What the --config file held when it was last applied. */
  readonly appliedFile: DataObject;
}

export interface ConfigStore {
  readonly saved: SavedConfig;
  /** On disk once it returns. Otherwise it throws a YangError, and nothing has changed. */
  save(next: SavedConfig): void;
}

const format: DatabaseFormat = {
  file: 'config.db',
  migrations: [
    `CREATE TABLE node (
      position INTEGER PRIMARY KEY,
      parent TEXT NOT NULL,
      name TEXT NOT NULL,
      leaves TEXT NOT NULL,
      checksum INTEGER NOT NULL,
      UNIQUE (parent, name)
    ) STRICT`,
  ],
  pragmas: [
    // Unlike a write-ahead log, this leaves every acknowledged edit in the one file.
    'journal_mode = TRUNCATE',
    'synchronous = FULL',
    // A removed key must not linger in a free page.
    'secure_delete = ON',
    'cache_size = -1024',
  ],
};

export function openConfigStore(directory: StateDirectory, schema: Schema): ConfigStore {
  if (directory.path !== undefined) return new DiskStore(directory.open(format), schema);
  const store = {
    saved: { running: {}, appliedFile: {} },
    save(next: SavedConfig): void {
      store.saved = next;
    },
  };
  return store;
}

class DiskStore implements ConfigStore {
  #trees: Partial<SavedConfig>;
  readonly #write: (next: SavedConfig) => void;

  constructor(database: Database, { root }: Schema) {
    this.#trees = readTrees(database);
    const writer = new TreeWriter(database);
    this.#write = database.transaction((next: SavedConfig) => {
      for (const name of ['running', 'appliedFile'] as const) {
        writer.write(root, { parent: '', name }, this.#trees[name], next[name]);
      }
    });
  }

  get saved(): SavedConfig {
    return {
      running: asObject(this.#trees.running),
      appliedFile: asObject(this.#trees.appliedFile),
    };
  }

  save(next: SavedConfig): void {
    try {
      this.#write(next);
    } catch (cause) {
      throw refusal(cause);
    }
    this.#trees = next;
  }
}

function refusal(cause: unknown): YangError {
  if (hasCode(cause, 'SQLITE_FULL')) {
    const message = 'the disk of the state directory is full, so nothing was changed';
    return new YangError('resource-denied', message, { cause });
  }
  const message = `the state directory cannot be written (${messageOf(cause)}), so nothing was changed`;
  return new YangError('operation-failed', message, { cause });
}
