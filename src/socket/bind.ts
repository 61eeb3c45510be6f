import type { SocketOptions } from './driver.js';
import { Endpoint } from './endpoint.js';
import { SocketError } from './errors.js';

export const defaultTtl = 255;

/** Without CAP_NET_ADMIN the kernel caps this size at net.core.rmem_max and wmem_max. */
export const largeQueueBytes = 4 << 20;

/**
 * Binds the given address. Without an address, binds both families, or IPv4 alone on a host without
 * IPv6.
 */
export function bindEitherFamily<Bound>(
  { address, port }: SocketOptions,
  bind: (local: Endpoint, dualStack: boolean) => Bound,
): Bound {
  if (address !== undefined) return bind(Endpoint.parse(address, port), false);
  try {
    return bind(Endpoint.parse('::', port), true);
  } catch (error) {
    if (!(error instanceof SocketError && error.code === 'EAFNOSUPPORT')) throw error;
    return bind(Endpoint.parse('0.0.0.0', port), false);
  }
}
