import type { AddressInfo } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import type { FastifyInstance } from 'fastify';
import { joinHostPort, reasonOf } from '../agent/index.js';
import { CommandError } from './exit.js';

/** An empty host is every address of both families. */
export interface Address {
  readonly host: string;
  readonly port: number;
}

const causes: Partial<Record<string, string>> = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this host has no such address',
  EACCES: 'a port below 1024 needs CAP_NET_BIND_SERVICE',
  ENOTFOUND: 'the name has no address',
};

/** Returns the origin at which this host reaches the server. `flag` is for the error message. */
export async function listen(
  app: FastifyInstance,
  address: Address,
  flag: string,
): Promise<string> {
  try {
    await bind(app, address);
  } catch (error) {
    const cause = causes[codeOf(error)] ?? reasonOf(error);
    const where = joinHostPort(address.host, address.port);
    throw new CommandError(`cannot listen on ${where}: ${cause}; choose another with ${flag}`);
  }
  const { port } = app.server.address() as AddressInfo;
  const host = ['', '::', '0.0.0.0'].includes(address.host) ? '127.0.0.1' : address.host;
  return `${app.server instanceof TlsServer ? 'https' : 'http'}://${joinHostPort(host, port)}`;
}

async function bind(app: FastifyInstance, { host, port }: Address): Promise<void> {
  try {
    await app.listen({ host: host || '::', port });
  } catch (error) {
    const lacksIpv6 = host === '' && ['EAFNOSUPPORT', 'EADDRNOTAVAIL'].includes(codeOf(error));
    if (!lacksIpv6) throw error;
    await app.listen({ host: '0.0.0.0', port });
  }
}

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';
