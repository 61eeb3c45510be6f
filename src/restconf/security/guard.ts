import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { RestconfError } from '../errors.js';
import { Authenticator } from './authenticator.js';
import { refuseForeignHost, refuseForeignOrigin } from './origin.js';
import { isLoopback, type SecuritySettings, wantsCredentials } from './settings.js';
import type { Account, User } from '../../management/users.js';
import type { WatchedFiles } from '../../management/watched-files.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** Null only on the probe routes, which need no credentials. */
    user: User | null;
  }
}

const probeRoutes = new Set<string | undefined>(['/healthz', '/readyz']);
const anonymous: User = { name: 'anonymous', role: 'read-write' };

export function isRead({ method }: FastifyRequest): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'OPTIONS';
}

export function requireWriter({ user }: FastifyRequest): void {
  if (user?.role === 'read-write') return;
  throw new RestconfError(403, 'access-denied', 'this needs a user with the read-write role');
}

/** Puts every route but the probes behind credentials or, with none, behind the browser checks. */
export function guard(
  app: FastifyInstance,
  settings: SecuritySettings,
  users?: WatchedFiles<Account[]>,
): void {
  const admit = wantsCredentials(settings)
    ? byCredentials(app, users)
    : withoutCredentials(settings);
  app.decorateRequest('user', null);
  app.addHook('onRequest', async (request, reply) => {
    if (!probeRoutes.has(request.routeOptions.url)) request.user = await admit(request, reply);
  });
}

type Admit = (request: FastifyRequest, reply: FastifyReply) => User | Promise<User>;

function withoutCredentials({ host, insecure }: SecuritySettings): Admit {
  const checksHost = isLoopback(host) && !insecure;
  return (request) => {
    if (checksHost) refuseForeignHost(request);
    refuseForeignOrigin(request);
    return anonymous;
  };
}

function byCredentials(app: FastifyInstance, users?: WatchedFiles<Account[]>): Admit {
  const authenticator = new Authenticator(users?.initial);
  /** An event stream would otherwise outlive its user. */
  const openReplies = new Map<FastifyReply, User>();

  const stopWatching = users?.watch(app.log, (accounts) => {
    authenticator.replaceAccounts(accounts);
    for (const [reply, user] of openReplies) {
      if (!authenticator.stillKnows(user)) reply.raw.destroy();
    }
  });
  app.addHook('onClose', () => stopWatching?.());

  return async (request, reply) => {
    // A browser adds its saved credentials to a request that another site has forged.
    if (!isRead(request)) refuseForeignOrigin(request);
    const user = await authenticator.identify(request);
    if (!reply.raw.destroyed) openReplies.set(reply, user);
    reply.raw.once('close', () => openReplies.delete(reply));
    return user;
  };
}
