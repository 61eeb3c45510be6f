import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { reasonOf } from '../common/log.js';
import { parseKeyFile } from '../wire/key-file.js';

const maxFileBytes = 2 ** 20;
const perfsonarLine = /^\S+\t+[0-9a-f]{2}/im;

/**
 * The pass-phrase in a file: the line for `keyId` of a perfSONAR key file, or else the whole file
 * without a final line break. An error never quotes the content.
 */
export function readKeyFile(path: string, keyId: string): Buffer {
  try {
    return passPhraseIn(readRegularFile(path), keyId);
  } catch (error) {
    const { errno = 0 } = error as NodeJS.ErrnoException;
    const reason = getSystemErrorMap().get(errno)?.[1] ?? reasonOf(error);
    throw new Error(`cannot read a key from ${path}: ${reason}`, { cause: error });
  }
}

function readRegularFile(path: string): Buffer {
  // Opening a named pipe would otherwise wait for a writer.
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw new Error('it is not a regular file');
    if (stats.size > maxFileBytes) throw new Error('it is larger than 1 MiB');
    return readFileSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function passPhraseIn(content: Buffer, keyId: string): Buffer {
  const text = content.toString('latin1');
  const isKeyFile = perfsonarLine.test(text.replaceAll('\0', ''));
  try {
    const key = parseKeyFile(content).get(keyId);
    if (key) return key;
  } catch (error) {
    if (isKeyFile) throw error;
  }
  if (isKeyFile) throw new Error('it has no line for this key-id');
  const passPhrase = Buffer.from(text.replace(/^\xEF\xBB\xBF|\r?\n$/g, ''), 'latin1');
  if (passPhrase.length === 0) throw new Error('it is empty');
  return passPhrase;
}
