import { realpathSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { reasonOf } from '../common/log.js';
import { kinds } from '../kinds/index.js';
import { touched, touchedIn, type ConfigChange, type Refuse } from '../model/config-list.js';
import { agentKeys, keyFileOf, keyIdOf, type KeyEntry, type KeyList } from '../model/key-lists.js';
import { readKeyFile } from '../session/key-file.js';
import type { KeyUsers } from '../session/kind.js';
import { diffList, quote } from '../yang/index.js';

/** Every key-chain of the model. */
export const allKeyLists = [agentKeys, ...kinds.flatMap((kind) => kind.keyLists ?? [])];

/** The room for a KeyID in the Set-Up-Response (RFC 4656 section 3.1). */
const keyIdOctets = 80;

export function checkKeys(change: ConfigChange): void {
  for (const chain of allKeyLists) {
    for (const key of touched(chain.entries(change.before), chain.entries(change.after), keyIdOf)) {
      checkKey(key, chain);
    }
  }
  for (const users of kinds.flatMap((kind) => kind.keyUsers ?? [])) checkUsers(change, users);
}

function checkKey(key: KeyEntry, chain: KeyList): void {
  const keyId = keyIdOf(key);
  const refuse = chain.refuseAt(keyId);
  if (!key['secret-key'] && keyFileOf(key) === undefined) {
    refuse(`key ${quote(keyId)} has no secret: give secret-key in base64, or secret-key-file`);
  }
  if (Buffer.byteLength(keyId) > keyIdOctets) {
    refuse(`a key-id takes at most ${keyIdOctets} octets of UTF-8 on the wire: shorten it`);
  }
}

function checkUsers(change: ConfigChange, { list, keys: chain }: KeyUsers): void {
  const keys = chain.entries(change.after);
  const { removed } = diffList(chain.entries(change.before), keys, keyIdOf);
  const users = removed.length > 0 ? list.entries(change.after) : touchedIn(change, list);
  let known: Set<string> | undefined;
  for (const { name, 'key-id': keyId } of users) {
    if (keyId === undefined || (known ??= new Set(keys.map(keyIdOf))).has(keyId)) continue;
    list.refuseAt(name)(
      `${list.noun} ${quote(name)} uses key-id ${quote(keyId)}, which would have no key: ` +
        `put the key in ${chain.noun}, or remove this key-id`,
      'key-id',
    );
  }
}

/** Which key files an edit may name: any, or only the files in `folder`, or none without it. */
export type KeyFileAccess = 'any' | { readonly folder: string | undefined };

/**
 * Whoever names a key file and points a session at a peer of their own can test guesses at its
 * content. So an edit from the network stays inside one folder, and learns nothing of the rest.
 */
export function checkKeyFiles({ before, after }: ConfigChange, access: KeyFileAccess): void {
  for (const chain of allKeyLists) {
    const { added, changed } = diffList(chain.entries(before), chain.entries(after), keyIdOf);
    for (const key of changed) checkNotShadowed(key, chain.refuseAt(keyIdOf(key.after)));
    const moved = changed.filter((key) => keyFileOf(key.before) !== keyFileOf(key.after));
    for (const key of [...added, ...moved.map((change) => change.after)]) {
      const file = keyFileOf(key);
      if (file === undefined) continue;
      const leaf = 'secret-key-file' in key ? 'secret-key-file' : 'twamp-agent:secret-key-file';
      const refuse: Refuse = (message) => chain.refuseAt(keyIdOf(key))(message, leaf);
      if (access !== 'any') checkPlace(file, access.folder, refuse);
      try {
        readKeyFile(file, keyIdOf(key));
      } catch (error) {
        refuse(reasonOf(error));
      }
    }
  }
}

/** A file takes the place of secret-key, so a new secret-key beside it would do nothing. */
function checkNotShadowed(
  { before, after }: Record<'before' | 'after', KeyEntry>,
  refuse: Refuse,
): void {
  const isNew = after['secret-key'] !== undefined && after['secret-key'] !== before['secret-key'];
  if (!isNew || keyFileOf(after) === undefined) return;
  refuse(
    'this key is read from its secret-key-file: change that file, or PUT the entry without it',
    'secret-key',
  );
}

function checkPlace(file: string, folder: string | undefined, refuse: Refuse): void {
  if (folder === undefined) {
    refuse(
      'only the --config file may name a key file, unless the agent is started with --key-dir; ' +
        'or send the key itself as secret-key',
    );
  }
  const climbs = file.split(sep).includes('..');
  if (climbs || !isInside(folder, file) || leadsOut(folder, file)) {
    refuse(`a key file must lie inside --key-dir: give a path that begins with ${folder}${sep}`);
  }
}

function isInside(folder: string, file: string): boolean {
  const path = relative(folder, file);
  return !isAbsolute(path) && path.split(sep)[0] !== '..';
}

function leadsOut(folder: string, file: string): boolean {
  try {
    return !isInside(realpathSync(folder), realpathSync(file));
  } catch {
    // Reading the file fails too, and says why.
    return false;
  }
}
