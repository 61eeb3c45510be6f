import type { Server } from 'node:http';
import https from 'node:https';
import type { Socket } from 'node:net';
import type { SecureContextOptions } from 'node:tls';
import Fastify, { LogController } from 'fastify';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  FastifyServerOptions,
} from 'fastify';
import { loadUsers } from '../management/index.js';
import type { YangError } from '../yang/index.js';
import { errorsView, notFound, RestconfError } from './common/errors.js';
import { restconfLimits } from './common/limits.js';
import { dataMediaTypes } from './common/media-types.js';
import { guardRoutes } from './security/guard.js';
import {
  checkSecuritySettings,
  missingProtection,
  type SecuritySettings,
} from './security/settings.js';
import { loadTls } from './security/tls.js';
import { prepareErrorReply } from './common/send.js';

/**
 * Not imported: an `import` reads every export, and on Node 24 that loads a 13 MB WebSocket client.
 */
const http = process.getBuiltinModule('node:http');

/** docs/restconf.md states these. */
const defaultTimeouts = {
  /** For the TLS handshake, and then for a request's headers. */
  headersMs: 10_000,
  requestMs: 60_000,
  /** For a client that has stopped reading its reply, or sends no next request. */
  stalledMs: 90_000,
};

function refuseSchema(): never {
  throw new Error('routes take no JSON Schema: the YANG model is what validates');
}

/** Options that spare Fastify the loading of its two compilers, which take 3 MB and go unused. */
export const schemaless = {
  schemaController: {
    compilersFactory: { buildValidator: refuseSchema, buildSerializer: refuseSchema },
  },
} satisfies FastifyServerOptions;

export interface RestconfServerOptions extends SecuritySettings {
  readonly log: FastifyBaseLogger;
  readonly timeouts?: typeof defaultTimeouts;
}

/**
 * Creates a server that does not listen yet. Every route that is added to it is guarded, except
 * /healthz and /readyz. Throws a SettingsError for flags or files that are wrong.
 */
export async function createServer(options: RestconfServerOptions): Promise<FastifyInstance> {
  checkSecuritySettings(options);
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
    // Unused with a server factory, except that Fastify logs the right scheme.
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
  guardRoutes(app, options, users);
  app.setErrorHandler(sendJsonError);
  app.setNotFoundHandler(() => {
    throw notFound('no such resource; the API is under /restconf');
  });
  return app;
}

function httpServer(
  { timeouts = defaultTimeouts, tlsClientCa }: RestconfServerOptions,
  context?: SecureContextOptions,
): Server {
  const options = {
    headersTimeout: timeouts.headersMs,
    requestTimeout: timeouts.requestMs,
    keepAliveTimeout: timeouts.stalledMs,
    connectionsCheckingInterval: Math.ceil(timeouts.headersMs / 4),
  };
  const server = context
    ? https.createServer({
        ...options,
        ...context,
        handshakeTimeout: timeouts.headersMs,
        requestCert: tlsClientCa !== undefined,
        // `guardRoutes` checks certificates, since health checks and password users have none.
        rejectUnauthorized: false,
      })
    : http.createServer(options);
  server.maxConnections = restconfLimits.connections;
  return server.setTimeout(timeouts.stalledMs);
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

/** Answers an error outside RESTCONF's routes, where there is no schema to encode XML with. */
function sendJsonError(thrown: unknown, _: FastifyRequest, reply: FastifyReply): void {
  const body = asJson(prepareErrorReply(reply, thrown));
  reply.type(dataMediaTypes.json).send(body);
}

/** Answers a request that Node's HTTP parser rejected as too slow, too large or malformed. */
function answerBrokenRequest({ code }: { code: string }, socket: Socket): void {
  const error = brokenRequests.get(code) ?? notHttp;
  const body = asJson(error);
  const head = [
    `HTTP/1.1 ${error.status} ${http.STATUS_CODES[error.status]}`,
    `Content-Type: ${dataMediaTypes.json}`,
    `Content-Length: ${body.length}`,
    'Cache-Control: no-cache',
    'Connection: close',
  ];
  if (socket.writable) socket.write(`${head.join('\r\n')}\r\n\r\n${body.toString()}`);
  socket.destroy();
}

const notHttp = new RestconfError(400, 'malformed-message', 'the request is not valid HTTP');
const brokenRequests = new Map([
  [
    'ERR_HTTP_REQUEST_TIMEOUT',
    new RestconfError(408, 'resource-denied', 'the request took too long to arrive'),
  ],
  ['HPE_HEADER_OVERFLOW', new RestconfError(431, 'too-big', 'the URL and headers are too large')],
]);

function asJson(error: YangError): Buffer {
  return Buffer.from(`${JSON.stringify({ 'ietf-restconf:errors': errorsView(error) }, null, 2)}\n`);
}
