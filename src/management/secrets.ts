// Passwords and tokens: how the users file stores them, and how they are checked.
import { createHash, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

interface ScryptCost {
  /** The base-2 logarithm of scrypt's N. */
  readonly ln: number;
  readonly r: number;
  readonly p: number;
}

interface PasswordHash {
  readonly kind: 'password';
  readonly cost: ScryptCost;
  readonly salt: Buffer;
  readonly hash: Buffer;
}

/** What a login is checked against. A token is long and random, so a fast hash is enough. */
export type StoredSecret =
  | PasswordHash
  | { readonly kind: 'token'; readonly hash: Buffer }
  | { readonly kind: 'certificate' };

/** The work factor is raised through p rather than N, which keeps the memory use at 16 MiB. */
const defaultCost: ScryptCost = { ln: 14, r: 8, p: 5 };
const maxMemoryBytes = 128 * 1024 * 1024;
const hashBytes = 32;

const tokenPattern = /^\$sha256\$([0-9a-f]{64})$/i;
const passwordPattern =
  /^\$scrypt\$ln=([1-9]\d?),r=([1-9]\d?),p=([1-9]\d?)\$([A-Za-z0-9+/]{11,})\$([A-Za-z0-9+/]{43})$/;

export function parseSecret(text: string): StoredSecret | undefined {
  if (text.toLowerCase() === 'certificate') return { kind: 'certificate' };
  const [, hex] = tokenPattern.exec(text) ?? [];
  if (hex) return { kind: 'token', hash: Buffer.from(hex, 'hex') };
  const [, ln, r, p, salt, hash] = passwordPattern.exec(text) ?? [];
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) };
  if (!salt || !hash || !isSupportedCost(cost)) return undefined;
  return {
    kind: 'password',
    cost,
    salt: Buffer.from(salt, 'base64'),
    hash: Buffer.from(hash, 'base64'),
  };
}

/** RFC 7914, section 2, bounds N by r. The bound on memory is ours. */
function isSupportedCost({ ln, r }: ScryptCost): boolean {
  return ln < 16 * r && 128 * r * 2 ** ln <= maxMemoryBytes;
}

export function newToken(): string {
  return randomBytes(32).toString('base64url');
}

export function hashToken(token: string): string {
  return `$sha256$${sha256(token).toString('hex')}`;
}

/** Returns the salted scrypt hash in the PHC string format. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const hash = await derive(password, salt, defaultCost);
  const { ln, r, p } = defaultCost;
  const unpadded = (bytes: Buffer): string => bytes.toString('base64').replaceAll('=', '');
  return `$scrypt$ln=${ln},r=${r},p=${p}$${unpadded(salt)}$${unpadded(hash)}`;
}

export function matchesToken(secret: StoredSecret, token: string): boolean {
  return secret.kind === 'token' && timingSafeEqual(secret.hash, sha256(token));
}

export async function matchesPassword(secret: StoredSecret, password: string): Promise<boolean> {
  if (secret.kind !== 'password') return false;
  return timingSafeEqual(secret.hash, await derive(password, secret.salt, secret.cost));
}

function sha256(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

/** Runs in the thread pool. RFC 7617, section 2.1, asks for Normalization Form C. */
function derive(password: string, salt: Buffer, { ln, r, p }: ScryptCost): Promise<Buffer> {
  const options = { N: 2 ** ln, r, p, maxmem: 2 * maxMemoryBytes };
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, hashBytes, options, (error, hash) =>
      error ? reject(error) : resolve(hash),
    );
  });
}
