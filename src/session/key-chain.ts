import { watchFile } from '../common/file-watch.js';
import { reasonOf, type Log } from '../common/log.js';
import { keyFileOf, keyIdOf, type KeyEntry, type KeyList } from '../model/key-lists.js';
import { diffList, quote } from '../yang/index.js';
import { readKeyFile } from './key-file.js';

/** An agent's KeyChain for each key-chain list. */
export class KeyChainSet {
  private readonly byList = new Map<KeyList, KeyChain>();

  constructor(private readonly log: Log) {}

  of(list: KeyList): KeyChain {
    const chain = this.byList.get(list) ?? new KeyChain(this.log);
    this.byList.set(list, chain);
    return chain;
  }
}

/** The secrets of one key-chain list, kept up with the configuration and with their files. */
export class KeyChain {
  private entries: readonly KeyEntry[] = [];
  private readonly keys = new Map<string, Buffer | Error>();
  private readonly fileWatches = new Map<string, () => void>();
  private readonly listeners = new Map<string, Set<() => void>>();

  constructor(private readonly log: Log) {}

  /** The number of configured keys. */
  get size(): number {
    return this.entries.length;
  }

  /** Returns the same Buffer for as long as the secret is the same. */
  get(keyId: string): Buffer | undefined {
    const key = this.keys.get(keyId);
    return key instanceof Error ? undefined : key;
  }

  /** Returns the secret, or throws an error that is fit for `last-error`. */
  require(keyId: string): Buffer {
    const key = this.keys.get(keyId) ?? new Error(`the key-chain has no key ${quote(keyId)}`);
    if (key instanceof Error) throw key;
    return key;
  }

  /**
   * Calls back when this key's secret comes, changes or goes. Returns a function that stops
   * watching.
   */
  watch(keyId: string, onChange: () => void): () => void {
    const listeners = this.listeners.get(keyId) ?? new Set();
    this.listeners.set(keyId, listeners.add(onChange));
    return () => {
      if (listeners.delete(onChange) && listeners.size === 0) this.listeners.delete(keyId);
    };
  }

  update(entries: readonly KeyEntry[]): void {
    const { removed, changed, added } = diffList(this.entries, entries, keyIdOf);
    this.entries = entries;
    for (const keyId of removed.map(keyIdOf)) {
      this.unwatchFile(keyId);
      this.set(keyId, undefined);
    }
    for (const entry of [...changed.map(({ after }) => after), ...added]) this.load(entry);
  }

  private load(entry: KeyEntry): void {
    const [keyId, file] = [keyIdOf(entry), keyFileOf(entry)];
    this.unwatchFile(keyId);
    if (file === undefined) {
      return this.set(keyId, Buffer.from(entry['secret-key'] ?? '', 'base64'));
    }
    const read = (): void => this.set(keyId, this.read(file, keyId));
    this.fileWatches.set(keyId, watchFile(file, read));
    read();
  }

  private read(file: string, keyId: string): Buffer | Error {
    try {
      const key = readKeyFile(file, keyId);
      this.log.info({ keyId, file }, 'key read');
      return key;
    } catch (error) {
      this.log.error({ keyId, reason: reasonOf(error) }, 'key unusable until its file is mended');
      return new Error(reasonOf(error));
    }
  }

  private unwatchFile(keyId: string): void {
    this.fileWatches.get(keyId)?.();
    this.fileWatches.delete(keyId);
  }

  private set(keyId: string, key: Buffer | Error | undefined): void {
    if (key instanceof Buffer && this.get(keyId)?.equals(key)) return;
    if (key) this.keys.set(keyId, key);
    else this.keys.delete(keyId);
    for (const onChange of [...(this.listeners.get(keyId) ?? [])]) onChange();
  }
}
