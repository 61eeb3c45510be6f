import { existsSync } from 'node:fs';
import { open, readFile, realpath, rename, stat } from 'node:fs/promises';
import { reasonOf } from '../../common/log.js';
import {
  hashPassword,
  hashToken,
  isUserName,
  newToken,
  type Role,
  withAccount,
} from '../../management/index.js';
import { UsageError } from '../common/exit.js';
import { readPassword } from '../common/password-prompt.js';

export interface PasswdFlags {
  readonly role?: Role;
  readonly token?: boolean;
  readonly certificate?: boolean;
  readonly users?: string;
}

export async function runPasswd(name: string, flags: PasswdFlags): Promise<void> {
  if (!isUserName(name)) {
    throw new UsageError(
      'a user name cannot be empty, start with #, start or end with a space, ' +
        'or hold a colon or a control character',
    );
  }
  const token = flags.token ? newToken() : undefined;
  const account = { name, role: flags.role, secret: await secretFor(flags, token) };
  if (flags.users === undefined) {
    process.stdout.write(withAccount(Buffer.alloc(0), '', account));
    if (token) console.error(`The token, shown only this once: ${token}`);
    return;
  }
  const path = flags.users;
  await rewriteFile(path, (content) => withAccount(content, path, account)).catch(
    (error: unknown) => {
      throw new UsageError(`${path} was not changed: ${reasonOf(error)}`);
    },
  );
  if (token) console.log(token);
}

async function secretFor({ certificate }: PasswdFlags, token?: string): Promise<string> {
  if (certificate) return 'certificate';
  return token ? hashToken(token) : hashPassword(await readPassword());
}

/** Replaces the file by a rename, so that an agent never reads half of it. Keeps owner and mode. */
async function rewriteFile(path: string, change: (content: Buffer) => string): Promise<void> {
  const old = existsSync(path) ? await stat(path) : undefined;
  const target = old ? await realpath(path) : path;
  const text = change(old ? await readFile(target) : Buffer.alloc(0));
  const temporary = await open(`${target}.new`, 'w', 0o600);
  try {
    await temporary.writeFile(text);
    if (old) await Promise.all([temporary.chown(old.uid, old.gid), temporary.chmod(old.mode)]);
    await temporary.sync();
  } finally {
    await temporary.close();
  }
  await rename(`${target}.new`, target);
}
