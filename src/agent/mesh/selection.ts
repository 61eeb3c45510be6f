import { hash } from 'node:crypto';

/**
 * Whom one agent probes. Every agent sorts all addresses by their hash into the same ring and takes
 * those that follow its own. So each is probed by exactly as many as it probes, and an address
 * that comes or goes changes at most one peer of any agent.
 */
export function choosePeers(own: string, addresses: readonly string[], most: number): string[] {
  const start = placeOf(own);
  const ring = [...new Set(addresses)]
    .filter((address) => address !== own)
    .map((address) => ({ address, place: placeOf(address) }))
    .sort((a, b) => (a.place < b.place ? -1 : 1));
  const after = ring.filter(({ place }) => place > start);
  const before = ring.filter(({ place }) => place < start);
  return [...after, ...before].slice(0, most).map(({ address }) => address);
}

// Hashed, because neighbouring addresses share a rack and a mesh should cross racks.
const placeOf = (address: string): string => hash('sha256', address);
