import { createHmac, randomBytes } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import ipaddr from 'ipaddr.js';
import { quote } from '../../yang/index.js';
import { RestconfError } from '../errors.js';
import { Queue } from '../queue.js';
import { matchesPassword, matchesToken } from '../../management/secrets.js';
import { Throttle } from './throttle.js';
import { certifiedName } from './tls.js';
import type { Account, User } from '../../management/users.js';

const maxWaitingHashes = 32;

/** What an Authorization header claims. A bearer token comes without a name. */
interface Credentials {
  readonly name?: string;
  readonly secret: string;
}

/** Tells who sent a request, from its Authorization header or else its client certificate. */
export class Authenticator {
  #accounts: readonly Account[] | undefined;
  /** Logins that succeeded or are under way, so that a password is hashed only once. */
  #logins = new Map<string, Promise<Account | undefined>>();
  readonly #loginKey = randomBytes(32);
  /** One at a time leaves the thread pool to name look-ups and key derivation. */
  readonly #hashing = new Queue();
  readonly #failuresByName = new Throttle(5, 12_000);
  readonly #failuresBySource = new Throttle(20, 3000);

  /** Without accounts, every certified client may read and write. */
  constructor(accounts?: readonly Account[]) {
    this.#accounts = accounts;
  }

  replaceAccounts(accounts: readonly Account[]): void {
    this.#accounts = accounts;
    this.#logins = new Map();
  }

  /** False once the user's line has left the users file. */
  stillKnows(user: User): boolean {
    return this.#accounts?.some(({ line }) => line === user.line) ?? true;
  }

  async identify(request: FastifyRequest): Promise<User> {
    const header = request.headers.authorization;
    const user =
      header !== undefined && this.#accounts
        ? await this.#logIn(request, parseAuthorization(header))
        : this.#certified(request);
    if (user && this.stillKnows(user)) return user;
    throw this.#unauthorized(request);
  }

  #certified(request: FastifyRequest): User | undefined {
    const name = certifiedName(request.raw.socket);
    if (name === undefined) return undefined;
    if (!this.#accounts) return { name, role: 'read-write' };
    return this.#accounts.find((each) => each.name === name && each.secret.kind === 'certificate');
  }

  /** The throttle comes before the remembered logins, which would else confirm guesses freely. */
  async #logIn(request: FastifyRequest, credentials?: Credentials): Promise<User | undefined> {
    if (!credentials) return undefined;
    const source = sourceOf(request);
    const named = `${source} ${this.#digest(credentials.name ?? '')}`;
    const wait = Math.max(this.#failuresBySource.wait(source), this.#failuresByName.wait(named));
    if (wait > 0) throw tooMany('failed logins', wait);

    const logins = this.#logins;
    const key = this.#digest(JSON.stringify(credentials));
    const known = logins.get(key);
    if (known) return known;
    if (this.#hashing.length >= maxWaitingHashes) throw tooMany('logins at once', 1000);

    // Charged in advance, or guesses sent side by side would all pass the throttle.
    this.#failuresBySource.charge(source);
    this.#failuresByName.charge(named);
    const login = this.#verify(credentials);
    logins.set(key, login);
    const account = await login;
    if (account) {
      this.#failuresBySource.refund(source);
      this.#failuresByName.refund(named);
    } else {
      logins.delete(key);
      // An unknown name is often a password typed in the wrong place.
      const user = this.#accounts?.find(({ name }) => name === credentials.name)?.name;
      request.log.warn({ user, client: request.ip }, 'login failed');
    }
    return account;
  }

  async #verify({ name, secret }: Credentials): Promise<Account | undefined> {
    const accounts = this.#accounts ?? [];
    const own = accounts.filter((account) => name === undefined || account.name === name);
    const byToken = own.find((account) => matchesToken(account.secret, secret));
    if (byToken || name === undefined) return byToken;

    const hasPassword = (account: Account): boolean => account.secret.kind === 'password';
    // A name without a password costs a hash too, so that timing does not tell which names exist.
    const tried = own.some(hasPassword) ? own : accounts.filter(hasPassword).slice(0, 1);
    for (const account of tried) {
      const matches = await this.#hashing.run(() => matchesPassword(account.secret, secret));
      if (matches && account.name === name) return account;
    }
    return undefined;
  }

  #digest(text: string): string {
    return createHmac('sha256', this.#loginKey).update(text).digest('base64');
  }

  #unauthorized(request: FastifyRequest): RestconfError {
    if (!this.#accounts) {
      return new RestconfError(401, 'access-denied', 'a trusted client certificate is needed');
    }
    const challenges = ['Basic realm="restconf", charset="UTF-8"', 'Bearer realm="restconf"'];
    return new RestconfError(401, 'access-denied', faultOf(request), {
      headers: { 'www-authenticate': challenges },
    });
  }
}

function faultOf({ headers, raw }: FastifyRequest): string {
  if (headers.authorization !== undefined) return 'the credentials are wrong';
  const name = certifiedName(raw.socket);
  if (name === undefined) return 'the credentials are missing';
  return `the users file has no certificate line for ${quote(name)}`;
}

/** RFC 7617 and RFC 6750. */
function parseAuthorization(header: string): Credentials | undefined {
  const [, scheme = '', value = ''] = /^(\w+) +(\S+)$/.exec(header) ?? [];
  if (scheme.toLowerCase() === 'bearer') return { secret: value };
  if (scheme.toLowerCase() !== 'basic') return undefined;
  const pair = Buffer.from(value, 'base64').toString().normalize();
  const colon = pair.indexOf(':');
  return colon < 0 ? undefined : { name: pair.slice(0, colon), secret: pair.slice(colon + 1) };
}

/** An IPv6 host can pick any address in its /64. */
function sourceOf({ ip }: FastifyRequest): string {
  if (!ipaddr.isValid(ip)) return '';
  return ipaddr.process(ip).toByteArray().slice(0, 8).join();
}

function tooMany(what: string, wait: number): RestconfError {
  const seconds = Math.ceil(wait / 1000);
  return new RestconfError(429, 'access-denied', `too many ${what}: try again in ${seconds} s`, {
    headers: { 'retry-after': String(seconds) },
  });
}
