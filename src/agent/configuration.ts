import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { StoreError, type ConfigStore } from '../store/index.js';
import { formatPath, mergeChanges, validate, YangError } from '../yang/index.js';
import type { ConfigFile, DataObject } from '../yang/index.js';
import { checkConfiguration, checkKeyFiles, type KeyFileAccess } from './checks/index.js';
import { schema } from './generated/schema.js';
import { settingsOf } from './settings.js';

/** The running configuration. A change is checked and stored, or else refused whole. */
export class Configuration {
  lastModified = new Date();
  /** A stored tree is not among them at first: an earlier release may have made it. */
  private readonly soundTrees = new WeakSet<DataObject>();

  constructor(
    private readonly store: ConfigStore,
    private readonly keyDir: string | undefined,
  ) {}

  get running(): DataObject {
    return this.store.saved.running;
  }

  /** Takes up what the store holds. A key file that has gone since only fails its sessions. */
  async restore(file: ConfigFile | undefined): Promise<void> {
    if (file && (await this.mergeFile(file))) return;
    try {
      await this.prepare(this.running);
    } catch (error) {
      if (!(error instanceof YangError)) throw error;
      const place = formatPath(error.path ?? []);
      throw new StoreError(`the stored configuration is not valid at ${place}: ${error.message}`);
    }
  }

  /** Does the checks of a coming `commit`, with a turn of the event loop before each. */
  async prepare(next: DataObject): Promise<void> {
    for (const check of this.checksOf(next)) {
      await setImmediate();
      check();
    }
    await setImmediate();
  }

  commit(next: DataObject): void {
    if (next === this.running) return;
    for (const check of this.checksOf(next)) check();
    this.save(next, this.store.saved.appliedFile, { folder: this.keyDir });
  }

  /** Applies what differs from the file's last applied content. Returns whether anything did. */
  async mergeFile(file: ConfigFile): Promise<boolean> {
    const { running, appliedFile } = this.store.saved;
    if (isDeepStrictEqual(file.config, appliedFile)) return false;
    try {
      const next = mergeChanges(schema, { before: appliedFile, after: file.config, running });
      await this.prepare(next);
      if (running !== this.running) return await this.mergeFile(file);
      this.save(next, file.config, 'any');
      return true;
    } catch (error) {
      throw error instanceof YangError ? file.locate(error) : error;
    }
  }

  private checksOf(next: DataObject): (() => unknown)[] {
    const { soundTrees, running } = this;
    if (soundTrees.has(next)) return [];
    const previous = soundTrees.has(running) ? running : undefined;
    return [
      () => validate(schema, next, previous),
      // Dear for a long list, and remembered for the checks and the reconciler.
      () => settingsOf(next),
      () => {
        checkConfiguration(next, previous);
        soundTrees.add(next);
      },
    ];
  }

  private save(running: DataObject, appliedFile: DataObject, access: KeyFileAccess): void {
    checkKeyFiles({ before: this.running, after: running }, access);
    this.store.save({ running, appliedFile });
    this.lastModified = new Date();
  }
}
