import { isDeepStrictEqual } from 'node:util';
import { schema } from '../model/generated/schema.js';
import { StoreError, type ConfigStore, type SavedConfig } from '../store/index.js';
import {
  atOnce,
  fillEntriesSliced,
  formatPath,
  inTurns,
  mergeChanges,
  validateSliced,
  YangError,
} from '../yang/index.js';
import type { ConfigFile, DataObject, Steps } from '../yang/index.js';
import { checkConfigurationSliced } from './checks.js';
import { checkKeyFiles, type KeyFileAccess } from './key-checks.js';

/** The running configuration. A change is checked and stored, or else refused whole. */
export class Configuration {
  lastModified = new Date();
  /** The stored tree is not in this set at first, as an earlier release may have checked less. */
  private readonly checkedTrees = new WeakSet<DataObject>();

  constructor(
    private readonly store: ConfigStore,
    private readonly keyDir: string | undefined,
  ) {}

  get running(): DataObject {
    return this.store.saved.running;
  }

  /**
   * Checks what the store holds, with the file merged in. A key file that has gone since only fails
   * its sessions.
   */
  async restore(file: ConfigFile | undefined): Promise<void> {
    if (file && (await this.mergeFile(file))) return;
    try {
      await inTurns(this.checkSliced(this.running));
    } catch (error) {
      if (!(error instanceof YangError)) throw error;
      const place = formatPath(error.path ?? []);
      throw new StoreError(`the stored configuration is not valid at ${place}: ${error.message}`);
    }
  }

  /** Does most of a coming `commit`, in turns with other work. */
  prepare(next: DataObject): Promise<void> {
    return inTurns(this.prepareSliced(this.edited(next), { folder: this.keyDir }));
  }

  commit(next: DataObject): void {
    if (next !== this.running) this.save(this.edited(next), { folder: this.keyDir });
  }

  /** Applies what differs from the file's last applied content. Returns whether anything did. */
  async mergeFile(file: ConfigFile): Promise<boolean> {
    const { running, appliedFile } = this.store.saved;
    if (isDeepStrictEqual(file.config, appliedFile)) return false;
    try {
      const merged = mergeChanges(schema, { before: appliedFile, after: file.config, running });
      const next = { running: merged, appliedFile: file.config };
      await inTurns(this.prepareSliced(next, 'any'));
      if (running !== this.running) return await this.mergeFile(file);
      this.save(next, 'any');
      return true;
    } catch (error) {
      throw error instanceof YangError ? file.locate(error) : error;
    }
  }

  private *checkSliced(next: DataObject): Steps {
    const { checkedTrees, running } = this;
    if (checkedTrees.has(next)) return;
    const previous = checkedTrees.has(running) ? running : undefined;
    yield* validateSliced(schema, next, previous);
    // The checks and the reconciler both want the defaults.
    yield* fillEntriesSliced(schema.root, next, previous);
    yield* checkConfigurationSliced(next, previous);
    checkedTrees.add(next);
  }

  /** Stops early if another edit was committed meanwhile, since this change will not be saved. */
  private *prepareSliced(next: SavedConfig, access: KeyFileAccess): Steps {
    const { running } = this;
    yield* this.checkSliced(next.running);
    if (running !== this.running) return;
    checkKeyFiles({ before: running, after: next.running }, access);
    yield* this.store.draftSliced(next);
  }

  private save(next: SavedConfig, access: KeyFileAccess): void {
    atOnce(this.prepareSliced(next, access));
    this.store.save(next);
    this.lastModified = new Date();
  }

  private edited(running: DataObject): SavedConfig {
    return { running, appliedFile: this.store.saved.appliedFile };
  }
}
