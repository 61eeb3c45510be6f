import { networkInterfaces } from 'node:os';
import { familyOf, type Family } from '../address.js';

/**
 * This host's addresses of one family. Loopback is left out, as another agent may be behind it,
 * and so is link-local, which is not unique.
 */
export function ownAddresses(family: Family): string[] {
  return Object.values(networkInterfaces())
    .flatMap((entries = []) => entries.map(({ address }) => address))
    .filter((address) => familyOf(address) === family && !/^(127\.|::1$|fe80:)/.test(address));
}
