import { agentRoot, configList, type ConfigList } from './config-list.js';

/** An entry of a key-chain list, twamp-agent's or ietf-twamp's. */
export interface KeyEntry {
  readonly 'key-id': string;
  readonly 'secret-key'?: string;
  readonly 'secret-key-file'?: string;
  readonly 'twamp-agent:secret-key-file'?: string;
}

export const keyIdOf = (entry: KeyEntry): string => entry['key-id'];

export const keyFileOf = (entry: KeyEntry): string | undefined =>
  entry['secret-key-file'] ?? entry['twamp-agent:secret-key-file'];

export interface KeyList extends ConfigList<KeyEntry> {
  /** Whose keys these are, for a message: "the agent's". */
  readonly owner: string;
}

/** Marks a list as a key-chain. Messages name it by its path, as the model has several. */
export function keyList(owner: string, list: ConfigList<KeyEntry>): KeyList {
  return { ...list, owner, noun: list.path.join('/') };
}

/** twamp-agent's own key-chain, which any kind may use. */
export const agentKeys = keyList("the agent's", configList('key', agentRoot, 'key-chain'));
