import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { reasonOf } from '../../common/log.js';
import { CommandError, UsageError } from '../common/exit.js';

/** Refuses a path that cannot be written before the agent is asked to do any work. */
export function checkWritable(path: string): void {
  try {
    if (path === '') throw new Error('the name is empty');
    const present = fs.statSync(path, { throwIfNoEntry: false });
    if (present?.isDirectory() || path.endsWith('/')) throw new Error('it is a folder');
    if (present) fs.accessSync(path, fs.constants.W_OK);
    else if (!fs.existsSync(dirname(path))) throw new Error('its folder does not exist');
    else fs.accessSync(dirname(path), fs.constants.W_OK);
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${reasonOf(error)}`);
  }
}

/** Whatever goes wrong, the path holds either what it held before or the whole text. */
export function writeWhole(path: string, text: string): void {
  try {
    const present = fs.statSync(path, { throwIfNoEntry: false });
    // A pipe or a device, such as /dev/stdout, must not be replaced by a file.
    if (present && !present.isFile()) fs.writeFileSync(path, text);
    else replace(present ? fs.realpathSync(path) : path, text, present?.mode);
  } catch (error) {
    throw new CommandError(`cannot write ${path}: ${reasonOf(error)}`);
  }
}

function replace(path: string, text: string, mode: number | undefined): void {
  const draft = join(dirname(path), `.report-${randomBytes(6).toString('hex')}`);
  try {
    fs.writeFileSync(draft, text, { flag: 'wx', flush: true, mode });
    if (mode !== undefined) fs.chmodSync(draft, mode);
    fs.renameSync(draft, path);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}
