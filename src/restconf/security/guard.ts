import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import {
  Authenticator,
  type User,
  type UserAccount,
  type WatchedFiles,
} from '../../management/index.js';
import { RestconfError } from '../errors.js';
import { isRead } from '../routes.js';
import { identify } from './identify.js';
import { isLoopback, type SecuritySettings, wantsCredentials } from './settings.js';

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
    if (!isRead(request)) refuseForeignOrigin(request);
    const user = await identify(authenticator, request);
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
