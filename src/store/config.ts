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
import type { StateDirectory } from './directory.js';
import { hasCode } from './error.js';

export interface SavedConfig {
  readonly running: DataObject;
  /** What the --config file held when it was last applied. */
  readonly appliedFile: DataObject;
}

export interface ConfigStore {
  readonly saved: SavedConfig;
  /** Does most of a coming `save`, and throws as that would. Nothing counts until then. */
  drafting(next: SavedConfig): Steps;
  /** On disk once it returns. Otherwise it throws a YangError, and nothing has changed. */
  save(next: SavedConfig): void;
}

const trees = ['running', 'appliedFile'] as const;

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
    *drafting(): Steps {},
    save(next: SavedConfig): void {
      store.saved = next;
    },
  };
  return store;
}

class DiskStore implements ConfigStore {
  #trees: Partial<SavedConfig>;
  readonly #writer: TreeWriter;
  /** What the open transaction holds. */
  #draft: { readonly of: SavedConfig; readonly rest: Steps } | undefined;

  constructor(
    private readonly database: Database,
    private readonly schema: Schema,
  ) {
    this.#trees = readTrees(database);
    this.#writer = new TreeWriter(database);
  }

  get saved(): SavedConfig {
    return {
      running: asObject(this.#trees.running),
      appliedFile: asObject(this.#trees.appliedFile),
    };
  }

  *drafting(next: SavedConfig): Steps {
    try {
      const rest = this.#draftOf(next);
      while (this.#draft?.rest === rest && !rest.next().done) yield;
    } catch (cause) {
      this.#discard();
      throw refusal(cause);
    }
  }

  save(next: SavedConfig): void {
    try {
      atOnce(this.#draftOf(next));
      this.database.exec('COMMIT');
      this.#trees = next;
    } catch (cause) {
      throw refusal(cause);
    } finally {
      this.#discard();
    }
  }

  /** The writing that is left to do. The draft of anything else is given up. */
  #draftOf(next: SavedConfig): Steps {
    const draft = this.#draft;
    if (draft && trees.every((name) => draft.of[name] === next[name])) return draft.rest;
    this.#discard();
    this.#draft = { of: next, rest: this.#writing(next) };
    return this.#draft.rest;
  }

  *#writing(next: SavedConfig): Steps {
    this.database.exec('BEGIN');
    for (const name of trees) {
      yield* this.#writer.write(
        this.schema.root,
        { parent: '', name },
        this.#trees[name],
        next[name],
      );
    }
  }

  #discard(): void {
    this.#draft = undefined;
    if (this.database.inTransaction) this.database.exec('ROLLBACK');
  }
}

function refusal(cause: unknown): YangError {
  if (hasCode(cause, 'SQLITE_FULL')) {
    const message = 'the disk of the state directory is full, so nothing was changed';
    return new YangError('resource-denied', message, { cause });
  }
  const message = `the state directory cannot be written (${reasonOf(cause)}), so nothing was changed`;
  return new YangError('operation-failed', message, { cause });
}
