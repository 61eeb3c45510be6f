import type { Server } from 'node:http';
import https from 'node:https';
import type { Socket } from 'node:net';
import type { SecureContextOptions } from 'node:tls';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from 'fastify';
import { answerBrokenRequest, sendJsonError } from './error-replies.js';
import { notFound } from './errors.js';
import { http } from './http.js';
import { defaultTimeouts, limits, type Timeouts } from './limits.js';
import { schemaless } from './schemaless.js';
import { guard } from './security/guard.js';
import { checkSettings, missingProtection, type SecuritySettings } from './security/settings.js';
import { loadTls } from './security/tls.js';
import { loadUsers } from '../management/users.js';

export interface ServerOptions extends SecuritySettings {
  readonly log: FastifyBaseLogger;
  readonly timeouts?: Timeouts;
}

/**
 * A server that does not listen yet, on which every route added later is guarded, but for
 * /healthz and /readyz. Throws a SettingsError for flags or files that are wrong.
 */
export async function createServer(options: ServerOptions): Promise<FastifyInstance> {
  checkSettings(options);
  const { log } = options;
  const tls = await loadTls(options);
  const users = options.users === undefined ? undefined : await loadUsers(options.users);
  const missing = missingProtection(options);
  if (missing.length > 0) log.warn({ missing }, 'the API is exposed beyond loopback by --insecure');

  const server = httpServer(options, tls?.initial);
  const app = Fastify({
    ...schemaless,
    // For `localhost` Fastify would add a server of its own, with no limits and no reloading.
    serverFactory: (handler) => server.on('request', handler),
    // Only so that Fastify names the right scheme.
    ...(tls && { https: {} }),
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    clientErrorHandler: answerBrokenRequest,
    frameworkErrors: sendJsonError,
  });
  dropConnectionsOnClose(app);
  if (tls && server instanceof https.Server) {
    const stopWatching = tls.watch(log, (context) => server.setSecureContext(context));
    app.addHook('onClose', () => stopWatching());
  }

  app.addHook('onRequest', (_request, reply, done) => {
    reply.headers({ 'cache-control': 'no-cache', 'x-content-type-options': 'nosniff' });
    done();
  });
  guard(app, options, users);
  app.setErrorHandler(sendJsonError);
  app.setNotFoundHandler(() => {
    throw notFound('no such resource; the API is under /restconf');
  });
  return app;
}

function httpServer(
  { timeouts = defaultTimeouts, tlsClientCa }: ServerOptions,
  context?: SecureContextOptions,
): Server {
  const options = {
    headersTimeout: timeouts.headers,
    requestTimeout: timeouts.request,
    keepAliveTimeout: timeouts.stalled,
    connectionsCheckingInterval: Math.ceil(timeouts.headers / 4),
  };
  const server = context
    ? https.createServer({
        ...options,
        ...context,
        handshakeTimeout: timeouts.headers,
        requestCert: tlsClientCa !== undefined,
        // The guard judges certificates, since probes and password users have none.
        rejectUnauthorized: false,
      })
    : http.createServer(options);
  server.maxConnections = limits.connections;
  return server.setTimeout(timeouts.stalled);
}

/** Neither an event stream nor an unfinished TLS handshake may hold up a stop. */
function dropConnectionsOnClose(app: FastifyInstance): void {
  const sockets = new Set<Socket>();
  app.server.on('connection', (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  app.addHook('preClose', (done) => {
    for (const socket of sockets) socket.destroy();
    done();
  });
}
