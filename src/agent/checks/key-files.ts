import { realpathSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { diffList } from '../../yang/index.js';
import { keyFileOf, keyIdOf, type KeyEntry } from '../keys/key-chain.js';
import { readKeyFile } from '../keys/key-file.js';
import { reasonOf } from '../log.js';
import { keyChains, type Change } from './lists.js';
import type { Refuse } from './refusal.js';

/** Which files an edit may name: any, or only those in one folder, or with no folder none. */
export type KeyFileAccess = 'any' | { readonly folder: string | undefined };

/**
 * Whoever names a key file and points a session at a peer of their own can test guesses at its
 * content. So an edit from the network stays inside one folder, and learns nothing of the rest.
 */
export function checkKeyFiles({ before, after }: Change, access: KeyFileAccess): void {
  for (const chain of Object.values(keyChains)) {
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

/** A file takes the place of secret-key, so a new one beside it would seem to rotate the key. */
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
  const way = relative(folder, file);
  return !isAbsolute(way) && way.split(sep)[0] !== '..';
}

function leadsOut(folder: string, file: string): boolean {
  try {
    return !isInside(realpathSync(folder), realpathSync(file));
  } catch {
    // Reading it fails too, and says why.
    return false;
  }
}
