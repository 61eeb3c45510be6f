import type { FastifyRequest } from 'fastify';
import { RestconfError } from '../errors.js';
import { isLoopback } from './settings.js';

/** A web page can reach a loopback port through a DNS name of its own: the Host gives it away. */
export function refuseForeignHost({ headers: { host } }: FastifyRequest): void {
  if (host === undefined || isLoopback(URL.parse(`http://${host}`)?.hostname ?? '')) return;
  throw new RestconfError(
    403,
    'access-denied',
    'without --users or --tls-client-ca, the Host header must be localhost or a loopback address',
  );
}

/** The schemes may differ, as they do behind a proxy that ends TLS. */
export function refuseForeignOrigin({ headers: { host, origin } }: FastifyRequest): void {
  if (origin === undefined) return;
  const page = URL.parse(origin);
  if (page?.host && page.host === URL.parse(`${page.protocol}//${host}`)?.host) return;
  throw new RestconfError(403, 'access-denied', 'requests from another Origin are refused');
}
