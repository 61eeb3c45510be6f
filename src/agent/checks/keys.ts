import { diffList, quote } from '../../yang/index.js';
import { keyFileOf, keyIdOf, type KeyEntry } from '../keys/key-chain.js';
import {
  connections,
  keyChains,
  lightSessions,
  meshes,
  owampSessions,
  reflectors,
  touchedIn,
} from './lists.js';
import type { Change, NamedList } from './lists.js';
import { touched } from './refusal.js';

type KeyUser = { readonly name: string; readonly 'key-id'?: string };

/** The room for a KeyID in the Set-Up-Response (RFC 4656 section 3.1). */
const keyIdOctets = 80;

export function checkKeys(change: Change): void {
  for (const chain of Object.values(keyChains)) {
    for (const key of touched(chain.entries(change.before), chain.entries(change.after), keyIdOf)) {
      checkKey(key, chain);
    }
  }
  checkUsers(change, keyChains.agent, [lightSessions, reflectors, owampSessions, meshes]);
  checkUsers(change, keyChains.client, [connections]);
}

function checkKey(key: KeyEntry, chain: NamedList<KeyEntry>): void {
  const keyId = keyIdOf(key);
  const refuse = chain.refuseAt(keyId);
  if (!key['secret-key'] && keyFileOf(key) === undefined) {
    refuse(`key ${quote(keyId)} has no secret: give secret-key in base64, or secret-key-file`);
  }
  if (Buffer.byteLength(keyId) > keyIdOctets) {
    refuse(`a key-id takes at most ${keyIdOctets} octets of UTF-8 on the wire: shorten it`);
  }
}

function checkUsers(change: Change, chain: NamedList<KeyEntry>, lists: NamedList<KeyUser>[]): void {
  const keys = chain.entries(change.after);
  const { removed } = diffList(chain.entries(change.before), keys, keyIdOf);
  let known: Set<string> | undefined;
  for (const list of lists) {
    const users = removed.length > 0 ? list.entries(change.after) : touchedIn(change, list);
    for (const { name, 'key-id': keyId } of users) {
      if (keyId === undefined || (known ??= new Set(keys.map(keyIdOf))).has(keyId)) continue;
      list.refuseAt(name)(
        `${list.noun} ${quote(name)} uses key-id ${quote(keyId)}, which would have no key: ` +
          `put the key in ${chain.noun}, or remove this key-id`,
        'key-id',
      );
    }
  }
}
