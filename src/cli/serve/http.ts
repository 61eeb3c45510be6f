// The routes of an agent's two HTTP ports, and how the ports are opened.
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { AddressInfo } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import Fastify, { type FastifyInstance, type FastifyPluginCallback } from 'fastify';
import type { Agent } from '../../agent/index.js';
import { joinHostPort } from '../../common/address.js';
import { reasonOf } from '../../common/log.js';
import { restconf, schemaless } from '../../restconf/index.js';
import { longestIdentityWaitSeconds, type Telemetry } from '../../telemetry/telemetry.js';
import { CommandError } from '../common/exit.js';

/** An empty host means every address of both families. */
export interface ListenAddress {
  readonly host: string;
  readonly port: number;
}

export async function addApiRoutes(
  api: FastifyInstance,
  agent: Agent,
  telemetry: Telemetry,
  packageRoot: URL,
): Promise<void> {
  await api.register(restconf, {
    datastore: agent,
    readOnlyOperations: [
      'twamp-agent:get-history',
      'twamp-agent:get-report',
      'twamp-agent:get-events',
    ],
  });
  await api.register(statusPage, { folder: new URL('dist/web/public/', packageRoot) });
  telemetry.addRoutes(api);
  api.get('/openapi.yaml', (_request, reply) =>
    reply.type('application/yaml').send(createReadStream(new URL('openapi.yaml', packageRoot))),
  );
}

const pageFiles = [
  { path: '/', name: 'index.html', type: 'text/html' },
  { path: '/assets/main.js', name: 'main.js', type: 'text/javascript' },
  { path: '/assets/style.css', name: 'style.css', type: 'text/css' },
  { path: '/assets/icon.svg', name: 'icon.svg', type: 'image/svg+xml' },
];

const pageHeaders = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-cache',
};

/** Serves the status page's files. The page reads everything else over RESTCONF. */
const statusPage: FastifyPluginCallback<{ folder: URL }> = (app, { folder }, done) => {
  for (const { path, name, type } of pageFiles) {
    app.get(path, async (_request, reply) => {
      const content = await readFile(new URL(name, folder));
      return reply.headers(pageHeaders).type(`${type}; charset=utf-8`).send(content);
    });
  }
  done();
};

/** The --metrics-listen port needs no credentials, so it limits connections and slow requests. */
export function createMetricsServer(telemetry: Telemetry): FastifyInstance {
  const app = Fastify({
    ...schemaless,
    forceCloseConnections: true,
    bodyLimit: 1024,
    requestTimeout: 10_000,
    connectionTimeout: (longestIdentityWaitSeconds + 10) * 1000,
    http: { connectionsCheckingInterval: 5000 },
  });
  app.server.maxConnections = 2048;
  telemetry.addRoutes(app);
  return app;
}

const listenFailures: Partial<Record<string, string>> = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this host has no such address',
  EACCES: 'a port below 1024 needs CAP_NET_BIND_SERVICE',
  ENOTFOUND: 'the name has no address',
};

/** Returns the origin at which this host reaches the server. `flag` is for the error message. */
export async function listen(
  app: FastifyInstance,
  address: ListenAddress,
  flag: string,
): Promise<string> {
  try {
    await bind(app, address);
  } catch (error) {
    const cause = listenFailures[codeOf(error)] ?? reasonOf(error);
    const endpoint = joinHostPort(address.host, address.port);
    throw new CommandError(`cannot listen on ${endpoint}: ${cause}; choose another with ${flag}`);
  }
  const { port } = app.server.address() as AddressInfo;
  const host = ['', '::', '0.0.0.0'].includes(address.host) ? '127.0.0.1' : address.host;
  return `${app.server instanceof TlsServer ? 'https' : 'http'}://${joinHostPort(host, port)}`;
}

async function bind(app: FastifyInstance, { host, port }: ListenAddress): Promise<void> {
  try {
    await app.listen({ host: host || '::', port });
  } catch (error) {
    const lacksIpv6 = host === '' && ['EAFNOSUPPORT', 'EADDRNOTAVAIL'].includes(codeOf(error));
    if (!lacksIpv6) throw error;
    await app.listen({ host: '0.0.0.0', port });
  }
}

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';
