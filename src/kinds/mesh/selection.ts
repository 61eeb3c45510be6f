import { hash } from 'node:crypto';
import { networkInterfaces } from 'node:os';
import { familyOf, type IpFamily } from '../../common/address.js';

/**
 * This host's addresses of one family. Loopback is left out, as another agent may be behind it,
 * and so is link-local, which is not unique.
 */
export function ownAddresses(family: IpFamily): string[] {
  return Object.values(networkInterfaces())
    .flatMap((entries = []) => entries.map(({ address }) => address))
    .filter((address) => familyOf(address) === family && !/^(127\.|::1$|fe80:)/.test(address));
}

/**
 * The peers that one agent probes. Every agent sorts all addresses by their hash into the same ring
 * and takes the addresses after its own. So each agent is probed by as many as it probes, and an
 * address that comes or goes changes at most one peer of any agent.
 */
export function choosePeers(own: string, addresses: readonly string[], maxPeers: number): string[] {
  const start = placeOf(own);
  const ring = [...new Set(addresses)]
    .filter((address) => address !== own)
    .map((address) => ({ address, place: placeOf(address) }))
    .sort((a, b) => (a.place < b.place ? -1 : 1));
  const after = ring.filter(({ place }) => place > start);
  const before = ring.filter(({ place }) => place < start);
  return [...after, ...before].slice(0, maxPeers).map(({ address }) => address);
}

// Hashed, because neighbouring addresses share a rack and a mesh should cross racks.
const placeOf = (address: string): string => hash('sha256', address);
