import { decodeText, YangError } from '../yang/index.js';
import { matchesToken, parseSecret, type Secret } from './secrets.js';
import { loadFiles, SettingsError, type WatchedFiles } from './watched-files.js';

const roles = ['read-only', 'read-write'] as const;
export type Role = (typeof roles)[number];

export interface User {
  readonly name: string;
  readonly role: Role;
  /** The line of the users file that admits this user, if one does. */
  readonly line?: string;
}

/** One `NAME:ROLE:SECRET` line. A name may have several, as while a token is being replaced. */
export interface Account extends User {
  readonly line: string;
  readonly secret: Secret;
}

export async function loadUsers(path: string): Promise<WatchedFiles<Account[]>> {
  const users = await loadFiles([path], ([content = Buffer.alloc(0)]) => parseUsers(content, path));
  if (users.initial.length > 0) return users;
  throw new SettingsError(`${path} has no users; add one: twamp-agent passwd NAME --users ${path}`);
}

export function isUserName(name: string): boolean {
  return /^[^#]/.test(name) && name === name.trim() && !/[:\p{Cc}]/u.test(name);
}

export function parseUsers(content: Buffer, path: string): Account[] {
  return parseLines(content, path).flatMap(({ account }) => account ?? []);
}

/** The file with this account in place of the user's others of its kind. All else stays. */
export function withAccount(
  content: Buffer,
  path: string,
  { name, role, secret }: { name: string; role?: Role; secret: string },
): string {
  const lines = parseLines(content, path);
  const own = lines.filter(({ account }) => account?.name === name.normalize());
  const kind = parseSecret(secret)?.kind;
  const replaced = own.filter(({ account }) => account?.secret.kind === kind);
  const knownRole = (replaced[0] ?? own[0])?.account?.role;
  const kept = lines.filter((line) => !replaced.includes(line)).map(({ text }) => `${text}\n`);
  return `${kept.join('')}${name}:${role ?? knownRole ?? 'read-write'}:${secret}\n`;
}

function parseLines(content: Buffer, path: string): { text: string; account?: Account }[] {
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
function parseAccount(text: string, place: string): Account {
  const fields = text
    .normalize()
    .split(':')
    .map((field) => field.trim());
  const [name = '', roleText = '', secretText = ''] = fields;
  const wrong = (cause: string): SettingsError => new SettingsError(`${place}: ${cause}`);
  if (fields.length !== 3 || !isUserName(name)) {
    throw wrong('expected NAME:ROLE:SECRET, as `twamp-agent passwd` writes it');
  }
  const role = roles.find((candidate) => candidate === roleText.toLowerCase());
  if (!role) throw wrong(`the role must be ${roles.join(' or ')}`);
  const secret = parseSecret(secretText);
  if (!secret) {
    throw wrong(
      'the secret must be $scrypt$... from `twamp-agent passwd`, $sha256$ and 64 hexadecimal ' +
        'digits, or the word certificate',
    );
  }
  // What a template writes when the value that it hashes is missing.
  if (matchesToken(secret, '')) throw wrong('this is the hash of an empty token');
  return { name, role, secret, line: fields.join(':') };
}
