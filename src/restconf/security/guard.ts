import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Authenticator, LoginThrottledError } from '../../management/index.js';
import type { LoginCredentials, User, UserAccount, WatchedFiles } from '../../management/index.js';
import { quote } from '../../yang/index.js';
import { RestconfError } from '../common/errors.js';
import { isReadRequest } from '../common/routes.js';
import { isLoopback, type SecuritySettings, wantsCredentials } from './settings.js';
import { certifiedName } from './tls.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** Null only on the health routes, which need no credentials. */
    user: User | null;
  }
}

const healthRoutes = new Set<string | undefined>(['/healthz', '/readyz']);
const anonymous: User = { name: 'anonymous', role: 'read-write' };

/**
 * Makes every route but the health checks require credentials. If none are configured, Host and
 * Origin are checked instead, so that no foreign web page can use the API through a browser.
 */
export function guardRoutes(
  app: FastifyInstance,
  settings: SecuritySettings,
  users?: WatchedFiles<UserAccount[]>,
): void {
  const admit = wantsCredentials(settings)
    ? admitByCredentials(app, users)
    : admitAnonymously(settings);
  app.decorateRequest('user', null);
  app.addHook('onRequest', async (request, reply) => {
    if (!healthRoutes.has(request.routeOptions.url)) request.user = await admit(request, reply);
  });
}

type Admit = (request: FastifyRequest, reply: FastifyReply) => User | Promise<User>;

function admitAnonymously({ host, insecure }: SecuritySettings): Admit {
  const checksHost = isLoopback(host) && !insecure;
  return (request) => {
    if (checksHost) refuseForeignHost(request);
    refuseForeignOrigin(request);
    return anonymous;
  };
}

function admitByCredentials(app: FastifyInstance, users?: WatchedFiles<UserAccount[]>): Admit {
  const authenticator = new Authenticator(users?.initial);
  /** Kept so that removing a user ends that user's replies, above all event streams. */
  const openReplies = new Map<FastifyReply, User>();

  const stopWatching = users?.watch(app.log, (accounts) => {
    authenticator.replaceAccounts(accounts);
    for (const [reply, user] of openReplies) {
      if (!authenticator.isStillListed(user)) reply.raw.destroy();
    }
  });
  app.addHook('onClose', () => stopWatching?.());

  return async (request, reply) => {
    // A browser adds its saved credentials to a request that another site has forged.
    if (!isReadRequest(request)) refuseForeignOrigin(request);
    const user = await identifyUser(authenticator, request);
    if (!reply.raw.destroyed) openReplies.set(reply, user);
    reply.raw.once('close', () => openReplies.delete(reply));
    return user;
  };
}

/**
 * Stops DNS rebinding: a web page that reaches loopback by its own name sends that name as Host.
 */
function refuseForeignHost({ headers: { host } }: FastifyRequest): void {
  if (host === undefined || isLoopback(URL.parse(`http://${host}`)?.hostname ?? '')) return;
  throw new RestconfError(
    403,
    'access-denied',
    'without --users or --tls-client-ca, the Host header must be localhost or a loopback address',
  );
}

/** Compares only host and port, since the schemes differ behind a proxy that terminates TLS. */
function refuseForeignOrigin({ headers: { host, origin } }: FastifyRequest): void {
  if (origin === undefined) return;
  const page = URL.parse(origin);
  if (page?.host && page.host === URL.parse(`${page.protocol}//${host}`)?.host) return;
  throw new RestconfError(403, 'access-denied', 'requests from another Origin are refused');
}

/** The user who sent a request, from its Authorization header or else its client certificate. */
async function identifyUser(authenticator: Authenticator, request: FastifyRequest): Promise<User> {
  const header = request.headers.authorization;
  const user =
    header !== undefined && authenticator.hasAccounts
      ? await userOfHeader(authenticator, request, header)
      : userOfCertificate(authenticator, request);
  if (user) return user;
  if (!authenticator.hasAccounts) {
    throw new RestconfError(401, 'access-denied', 'a trusted client certificate is needed');
  }
  const challenges = ['Basic realm="restconf", charset="UTF-8"', 'Bearer realm="restconf"'];
  throw new RestconfError(401, 'access-denied', refusalReason(request), {
    headers: { 'www-authenticate': challenges },
  });
}

async function userOfHeader(
  authenticator: Authenticator,
  request: FastifyRequest,
  header: string,
): Promise<User | undefined> {
  const credentials = parseAuthorization(header);
  try {
    return credentials && (await authenticator.logIn(credentials, request));
  } catch (error) {
    if (!(error instanceof LoginThrottledError)) throw error;
    throw new RestconfError(429, error.tag, error.message, {
      headers: { 'retry-after': String(error.retryAfterSeconds) },
    });
  }
}

function userOfCertificate(
  authenticator: Authenticator,
  { raw }: FastifyRequest,
): User | undefined {
  const name = certifiedName(raw.socket);
  return name === undefined ? undefined : authenticator.userOfCertificate(name);
}

function refusalReason({ headers, raw }: FastifyRequest): string {
  if (headers.authorization !== undefined) return 'the credentials are wrong';
  const name = certifiedName(raw.socket);
  if (name === undefined) return 'the credentials are missing';
  return `the users file has no certificate line for ${quote(name)}`;
}

/** The Basic (RFC 7617) and Bearer (RFC 6750) schemes. */
function parseAuthorization(header: string): LoginCredentials | undefined {
  const [, scheme = '', value = ''] = /^(\w+) +(\S+)$/.exec(header) ?? [];
  if (scheme.toLowerCase() === 'bearer') return { secret: value };
  if (scheme.toLowerCase() !== 'basic') return undefined;
  const pair = Buffer.from(value, 'base64').toString().normalize();
  const colon = pair.indexOf(':');
  return colon < 0 ? undefined : { name: pair.slice(0, colon), secret: pair.slice(colon + 1) };
}
