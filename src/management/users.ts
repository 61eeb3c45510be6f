// Users, their roles, and the users file that lists them.
import { decodeText, YangError } from '../yang/index.js';
import type { Log } from '../common/log.js';
import { matchesToken, parseSecret, type StoredSecret } from './secrets.js';
import { loadWatchedFiles, SettingsError, type WatchedFiles } from './watched-files.js';

const roles = ['read-only', 'read-write'] as const;
export type Role = (typeof roles)[number];

export interface User {
  readonly name: string;
  readonly role: Role;
  /** The line of the users file that admits this user, if there is such a file. */
  readonly line?: string;
}

/** One `NAME:ROLE:SECRET` line. A name may have several, as while a token is being replaced. */
export interface UserAccount extends User {
  readonly line: string;
  readonly secret: StoredSecret;
}

/** Who asks for a login, an edit or an operation. */
export interface Requester {
  /** Null until the requester is authenticated. */
  readonly user: User | null;
  readonly ip: string;
  readonly log: Log;
}

export function requireWriter({ user }: Requester): void {
  if (user?.role === 'read-write') return;
  throw new YangError('access-denied', 'this needs a user with the read-write role');
}

export async function loadUsers(path: string): Promise<WatchedFiles<UserAccount[]>> {
  const users = await loadWatchedFiles([path], ([content = Buffer.alloc(0)]) =>
    parseUsers(content, path),
  );
  if (users.initial.length > 0) return users;
  throw new SettingsError(`${path} has no users; add one: twamp-agent passwd NAME --users ${path}`);
}

export function isUserName(name: string): boolean {
  return /^[^#]/.test(name) && name === name.trim() && !/[:\p{Cc}]/u.test(name);
}

export function parseUsers(content: Buffer, path: string): UserAccount[] {
  return parseLines(content, path).flatMap(({ account }) => account ?? []);
}

/** The file's text with this account added, replacing the user's lines with that kind of secret. */
export function withAccount(
  content: Buffer,
  path: string,
  { name, role, secret }: { name: string; role?: Role; secret: string },
): string {
  const lines = parseLines(content, path);
  const ownLines = lines.filter(({ account }) => account?.name === name.normalize());
  const kind = parseSecret(secret)?.kind;
  const replaced = ownLines.filter(({ account }) => account?.secret.kind === kind);
  const knownRole = (replaced[0] ?? ownLines[0])?.account?.role;
  const kept = lines.filter((line) => !replaced.includes(line)).map(({ text }) => `${text}\n`);
  return `${kept.join('')}${name}:${role ?? knownRole ?? 'read-write'}:${secret}\n`;
}

function parseLines(content: Buffer, path: string): { text: string; account?: UserAccount }[] {
  const whole = textOf(content, path).trimEnd();
  return (whole === '' ? [] : whole.split('\n')).map((text, index) => {
    const isComment = /^\s*(#|$)/.test(text);
    return { text, account: isComment ? undefined : parseAccount(text, `${path}:${index + 1}`) };
  });
}

function textOf(content: Buffer, path: string): string {
  try {
    return decodeText(content);
  } catch (error) {
    if (!(error instanceof YangError)) throw error;
    throw new SettingsError(`${path}:${error.line ?? 1}: ${error.message}`);
  }
}

/** No message quotes the line, which may hold a password in the clear. */
function parseAccount(text: string, location: string): UserAccount {
  const fields = text
    .normalize()
    .split(':')
    .map((field) => field.trim());
  const [name = '', roleText = '', secretText = ''] = fields;
  const lineError = (cause: string): SettingsError => new SettingsError(`${location}: ${cause}`);
  if (fields.length !== 3 || !isUserName(name)) {
    throw lineError('expected NAME:ROLE:SECRET, as `twamp-agent passwd` writes it');
  }
  const role = roles.find((candidate) => candidate === roleText.toLowerCase());
  if (!role) throw lineError(`the role must be ${roles.join(' or ')}`);
  const secret = parseSecret(secretText);
  if (!secret) {
    throw lineError(
      'the secret must be $scrypt$... from `twamp-agent passwd`, $sha256$ and 64 hexadecimal ' +
        'digits, or the word certificate',
    );
  }
  // A deployment template yields this hash when the token that it should hash is missing.
  if (matchesToken(secret, '')) throw lineError('this is the hash of an empty token');
  return { name, role, secret, line: fields.join(':') };
}
