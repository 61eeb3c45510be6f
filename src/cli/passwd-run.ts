import { existsSync } from 'node:fs';
import { open, readFile, realpath, rename, stat } from 'node:fs/promises';
import { reasonOf } from '../agent/log.js';
import { hashPassword, hashToken, isUserName, newToken, type Role, withAccount } from '../management/index.js';
import { UsageError } from './exit.js';
import { readPassword } from './passwd-prompt.js';

export interface PasswdOptions {
  readonly role?: Role;
  readonly token?: boolean;
  readonly certificate?: boolean;
  readonly users?: string;
}

export async function passwd(name: string, options: PasswdOptions): Promise<void> {
  if (!isUserName(name)) {
    throw new UsageError(
      'a user name cannot be empty, start with #, start or end with a space, ' +
        'or hold a colon or a control character',
    );
  }
  const token = options.token ? newToken() : undefined;
  const account = { name, role: options.role, secret: await secretFor(options, token) };
  if (options.users === undefined) {
    process.stdout.write(withAccount(Buffer.alloc(0), '', account));
    if (token) console.error(`The token, shown only this once: ${token}`);
    return;
  }
  const path = options.users;
  await rewrite(path, (content) => withAccount(content, path, account)).catch((error: unknown) => {
    throw new UsageError(`${path} was not changed: ${reasonOf(error)}`);
  });
  if (token) console.log(token);
}

async function secretFor({ certificate }: PasswdOptions, token?: string): Promise<string> {
  if (certificate) return 'certificate';
  return token ? hashToken(token) : hashPassword(await readPassword());
}

/** By renaming, so that a running agent never reads half a file. Owner and mode stay. */
async function rewrite(path: string, change: (content: Buffer) => string): Promise<void> {
  const old = existsSync(path) ? await stat(path) : undefined;
  const target = old ? await realpath(path) : path;
  const text = change(old ? await readFile(target) : Buffer.alloc(0));
  const draft = await open(`${target}.new`, 'w', 0o600);
  try {
    await draft.writeFile(text);
    if (old) await Promise.all([draft.chown(old.uid, old.gid), draft.chmod(old.mode)]);
    await draft.sync();
  } finally {
    await draft.close();
  }
  await rename(`${target}.new`, target);
}
