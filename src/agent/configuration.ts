import { isDeepStrictEqual } from 'node:util';
import { StoreError, type ConfigStore } from '../store/index.js';
import { formatPath, mergeChanges, validate, YangError } from '../yang/index.js';
import type { ConfigFile, DataObject } from '../yang/index.js';
import { checkConfiguration, checkKeyFiles, type KeyFileAccess } from './checks/index.js';
import { schema } from './generated/schema.js';

/** The running configuration. A change is checked and stored, or else refused whole. */
export class Configuration {
  lastModified = new Date();
  /** What has passed the checks. A stored tree has not: an earlier release may have made it. */
  private checked: DataObject | undefined;

  constructor(
    private readonly store: ConfigStore,
    private readonly keyDir: string | undefined,
  ) {}

  get running(): DataObject {
    return this.store.saved.running;
  }

  /** Takes up what the store holds. A key file that has gone since only fails its sessions. */
  restore(file: ConfigFile | undefined): void {
    if (file && this.mergeFile(file)) return;
    try {
      this.check(this.running, 'any');
    } catch (error) {
      if (!(error instanceof YangError)) throw error;
      throw new StoreError(
        `the stored configuration is not valid at ${formatPath(error.path ?? [])}: ${error.message}`,
      );
    }
    this.checked = this.running;
  }

  commit(next: DataObject): void {
    this.check(next, { folder: this.keyDir });
    this.save(next, this.store.saved.appliedFile);
  }

  /** Applies what differs from the file's last applied content. Returns whether anything did. */
  mergeFile(file: ConfigFile): boolean {
    const { running, appliedFile } = this.store.saved;
    if (isDeepStrictEqual(file.config, appliedFile)) return false;
    try {
      const next = mergeChanges(schema, { before: appliedFile, after: file.config, running });
      this.check(next, 'any');
      this.save(next, file.config);
      return true;
    } catch (error) {
      throw error instanceof YangError ? file.locate(error) : error;
    }
  }

  private check(next: DataObject, access: KeyFileAccess): void {
    validate(schema, next, this.checked);
    checkConfiguration(next, this.checked);
    checkKeyFiles({ before: this.running, after: next }, access);
  }

  private save(running: DataObject, appliedFile: DataObject): void {
    this.store.save({ running, appliedFile });
    this.lastModified = new Date();
    this.checked = running;
  }
}
