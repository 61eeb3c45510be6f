import type { Database } from 'better-sqlite3';
import {
  asObject,
  atOnce,
  type DataObject,
  type Schema,
  type Steps,
  YangError,
  reasonOf,
} from '../yang/index.js';
import { readTrees, TreeWriter } from './config-rows.js';
import type { DatabaseFormat } from './database.js';
import type { StateDirectory } from './state-directory.js';
import { hasCode } from './store-error.js';

export interface SavedConfig {
  readonly running: DataObject;
  /** What the --config file held when it was last applied. */
  readonly appliedFile: DataObject;
}

export interface ConfigStore {
  readonly saved: SavedConfig;
  /**
   * Writes the rows of a coming `save` in steps, in a transaction that only `save` commits.
   * Throws as `save` does.
   */
  draftSliced(next: SavedConfig): Steps;
  /** Returns once `next` is on disk. On failure, throws a YangError and changes nothing. */
  save(next: SavedConfig): void;
}

/** These names are part of the stored format. */
const treeNames = ['running', 'appliedFile'] as const;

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
    // Unlike a write-ahead log, a rollback journal leaves every acknowledged edit in config.db.
    'journal_mode = TRUNCATE',
    'synchronous = FULL',
    // A removed key must not linger in a free page.
    'secure_delete = ON',
    'cache_size = -1024',
  ],
};

/** Without a state directory, the store only remembers what it is given. */
export function openConfigStore(directory: StateDirectory, schema: Schema): ConfigStore {
  if (directory.path !== undefined) return new SqliteConfigStore(directory.open(format), schema);
  const store = {
    saved: { running: {}, appliedFile: {} },
    *draftSliced(): Steps {},
    save(next: SavedConfig): void {
      store.saved = next;
    },
  };
  return store;
}

class SqliteConfigStore implements ConfigStore {
  private stored: Partial<SavedConfig>;
  private readonly writer: TreeWriter;
  /** The configuration that the open transaction is writing, and the steps that remain. */
  private draft: { readonly config: SavedConfig; readonly remaining: Steps } | undefined;

  constructor(
    private readonly database: Database,
    private readonly schema: Schema,
  ) {
    this.stored = readTrees(database);
    this.writer = new TreeWriter(database);
  }

  get saved(): SavedConfig {
    return {
      running: asObject(this.stored.running),
      appliedFile: asObject(this.stored.appliedFile),
    };
  }

  *draftSliced(next: SavedConfig): Steps {
    try {
      const remaining = this.remainingSteps(next);
      while (this.draft?.remaining === remaining && !remaining.next().done) yield;
    } catch (cause) {
      this.rollBack();
      throw saveError(cause);
    }
  }

  save(next: SavedConfig): void {
    try {
      atOnce(this.remainingSteps(next));
      this.database.exec('COMMIT');
      this.stored = next;
    } catch (cause) {
      throw saveError(cause);
    } finally {
      this.rollBack();
    }
  }

  /** The steps left to write `next`. A draft of any other configuration is rolled back first. */
  private remainingSteps(next: SavedConfig): Steps {
    const draft = this.draft;
    if (draft && treeNames.every((name) => draft.config[name] === next[name])) {
      return draft.remaining;
    }
    this.rollBack();
    this.draft = { config: next, remaining: this.writeTrees(next) };
    return this.draft.remaining;
  }

  private *writeTrees(next: SavedConfig): Steps {
    this.database.exec('BEGIN');
    for (const name of treeNames) {
      yield* this.writer.write(
        this.schema.root,
        { parent: '', name },
        this.stored[name],
        next[name],
      );
    }
  }

  private rollBack(): void {
    this.draft = undefined;
    if (this.database.inTransaction) this.database.exec('ROLLBACK');
  }
}

function saveError(cause: unknown): YangError {
  if (hasCode(cause, 'SQLITE_FULL')) {
    const message = 'the disk of the state directory is full, so nothing was changed';
    return new YangError('resource-denied', message, { cause });
  }
  const message = `the state directory cannot be written (${reasonOf(cause)}), so nothing was changed`;
  return new YangError('operation-failed', message, { cause });
}
