import { createHmac, randomBytes } from 'node:crypto';
import ipaddr from 'ipaddr.js';
import { YangError } from '../yang/index.js';
import { FailureThrottle } from './failure-throttle.js';
import { matchesPassword, matchesToken } from './secrets.js';
import { SerialQueue } from './serial-queue.js';
import type { Requester, User, UserAccount } from './users.js';

const maxWaitingHashes = 32;

/** What a client offers at login. A bearer token comes without a name. */
export interface LoginCredentials {
  readonly name?: string;
  readonly secret: string;
}

/** A login that was refused without checking its credentials. */
export class LoginThrottledError extends YangError {
  readonly retryAfterSeconds: number;

  constructor(what: string, waitMs: number) {
    const waitSeconds = Math.ceil(waitMs / 1000);
    super('access-denied', `too many ${what}: try again in ${waitSeconds} s`);
    this.retryAfterSeconds = waitSeconds;
  }
}

/**
 * Finds the user for a password, a token or a client certificate, and slows down guessing.
 * Never log an instance: its fields hold the accounts' hashes.
 */
export class Authenticator {
  /** Logins that succeeded or are under way, so that a password is hashed only once. */
  private logins = new Map<string, Promise<UserAccount | undefined>>();
  /** Keys the digests that stand for credentials in the maps, so that no password is kept. */
  private readonly digestKey = randomBytes(32);
  /** Hashing one password at a time leaves the thread pool to name look-ups and key derivation. */
  private readonly hashing = new SerialQueue();
  private readonly failuresByName = new FailureThrottle(5, 12_000);
  private readonly failuresBySource = new FailureThrottle(20, 3000);

  /** Without accounts, every client with a trusted certificate may read and write. */
  constructor(private accounts?: readonly UserAccount[]) {}

  get hasAccounts(): boolean {
    return this.accounts !== undefined;
  }

  replaceAccounts(accounts: readonly UserAccount[]): void {
    this.accounts = accounts;
    this.logins = new Map();
  }

  /** False once the user's line has left the users file. */
  isStillListed(user: User): boolean {
    return this.accounts?.some(({ line }) => line === user.line) ?? true;
  }

  /** The user for the common name of a certificate that the caller has verified. */
  userOfCertificate(name: string): User | undefined {
    if (!this.accounts) return { name, role: 'read-write' };
    return this.accounts.find((each) => each.name === name && each.secret.kind === 'certificate');
  }

  /** Undefined if the credentials are wrong. Throws a LoginThrottledError after too many tries. */
  async logIn(credentials: LoginCredentials, requester: Requester): Promise<User | undefined> {
    const account = await this.verifyThrottled(credentials, requester);
    // The users file may have changed while the password was being hashed.
    return account && this.isStillListed(account) ? account : undefined;
  }

  private async verifyThrottled(
    credentials: LoginCredentials,
    { ip, log }: Requester,
  ): Promise<UserAccount | undefined> {
    // The throttle is asked before the cache of logins, which could otherwise confirm any guess.
    const sourceKey = sourceKeyOf(ip);
    const nameKey = `${sourceKey} ${this.digest(credentials.name ?? '')}`;
    const waitMs = Math.max(
      this.failuresBySource.waitMs(sourceKey),
      this.failuresByName.waitMs(nameKey),
    );
    if (waitMs > 0) throw new LoginThrottledError('failed logins', waitMs);

    const logins = this.logins;
    const loginKey = this.digest(JSON.stringify(credentials));
    const cached = logins.get(loginKey);
    if (cached) return cached;
    if (this.hashing.length >= maxWaitingHashes) {
      throw new LoginThrottledError('logins at once', 1000);
    }

    // A login counts as failed until it succeeds, or concurrent guesses would all pass the
    // throttle.
    this.failuresBySource.addFailure(sourceKey);
    this.failuresByName.addFailure(nameKey);
    const login = this.verify(credentials);
    logins.set(loginKey, login);
    const account = await login;
    if (account) {
      this.failuresBySource.removeFailure(sourceKey);
      this.failuresByName.removeFailure(nameKey);
    } else {
      logins.delete(loginKey);
      // Only a known name is logged: an unknown name is often a password typed in the wrong place.
      const user = this.accounts?.find(({ name }) => name === credentials.name)?.name;
      log.warn({ user, client: ip }, 'login failed');
    }
    return account;
  }

  private async verify({ name, secret }: LoginCredentials): Promise<UserAccount | undefined> {
    const accounts = this.accounts ?? [];
    const candidates = accounts.filter((account) => name === undefined || account.name === name);
    const byToken = candidates.find((account) => matchesToken(account.secret, secret));
    if (byToken || name === undefined) return byToken;

    const hasPassword = (account: UserAccount): boolean => account.secret.kind === 'password';
    // A name without a password costs a hash too, so that timing does not tell which names exist.
    const tried = candidates.some(hasPassword)
      ? candidates
      : accounts.filter(hasPassword).slice(0, 1);
    for (const account of tried) {
      const matches = await this.hashing.run(() => matchesPassword(account.secret, secret));
      if (matches && account.name === name) return account;
    }
    return undefined;
  }

  private digest(text: string): string {
    return createHmac('sha256', this.digestKey).update(text).digest('base64');
  }
}

/** The address, or its /64 prefix for IPv6, where a host can pick any address in the prefix. */
function sourceKeyOf(ip: string): string {
  if (!ipaddr.isValid(ip)) return '';
  return ipaddr.process(ip).toByteArray().slice(0, 8).join();
}
