import ipaddr from 'ipaddr.js';
import { bareHost, familyOf, type Family } from '../address.js';
import type { AgentMeshSettings } from '../generated/types.js';
import { cannotResolve, type Lookup } from '../resolver.js';

export interface Peer {
  address: string;
  family: Family;
  /** As configured, or else the address. */
  host: string;
}

export interface Listing {
  peers: Peer[];
  /** Why some of the list is from an earlier look-up. */
  problem?: string;
}

interface Answer {
  family: Family;
  addresses?: string[];
  error?: NodeJS.ErrnoException;
}

export const families = ['ipv4', 'ipv6'] as const;

/** Lists a mesh's peers. A look-up that fails leaves its part of the list as it was. */
export class Discovery {
  private known = new Map<string, Peer[]>();

  constructor(private readonly lookup: Lookup) {}

  async list({ 'dns-name': name, peer = [] }: AgentMeshSettings): Promise<Listing> {
    const known = new Map<string, Peer[]>();
    let problem: string | undefined;
    // In turn, so that a silent name server holds few of the threads that files also need.
    for (const host of name === undefined ? peer : [name]) {
      const listing = await this.resolve(host, name === undefined);
      known.set(host, listing.peers);
      problem ??= listing.problem;
    }
    this.known = known;
    const byAddress = new Map([...known.values()].flat().map((each) => [each.address, each]));
    return { peers: [...byAddress.values()], problem };
  }

  private async resolve(host: string, isOneHost: boolean): Promise<Listing> {
    const literal = familyOf(host);
    if (literal) return { peers: [{ address: canonical(host), family: literal, host }] };

    // Asked together, a family whose query is lost would seem to have no addresses.
    const answers = await Promise.all(families.map((family) => this.ask(host, family)));
    const isFound = answers.some(({ addresses }) => addresses);
    const listing: Listing = { peers: [] };
    for (const { family, addresses, error } of answers) {
      const before = this.known.get(host)?.filter((peer) => peer.family === family) ?? [];
      if (addresses) {
        const taken = isOneHost ? oneOf(addresses, before) : addresses;
        for (const address of taken) {
          listing.peers.push({ address, family, host: isOneHost ? host : address });
        }
      } else if (!isFound || (before.length > 0 && error?.code !== 'ENOTFOUND')) {
        listing.peers.push(...before);
        listing.problem ??= cannotResolve(host, error);
      }
    }
    return listing;
  }

  private async ask(host: string, family: Family): Promise<Answer> {
    try {
      return { family, addresses: await this.lookup(host, family) };
    } catch (error) {
      return { family, error: error as NodeJS.ErrnoException };
    }
  }
}

/** Round-robin answers must not move a session that is doing well where it is. */
function oneOf(addresses: string[], before: Peer[]): string[] {
  const stayed = before.find(({ address }) => addresses.includes(address));
  return stayed ? [stayed.address] : addresses.slice(0, 1);
}

/** Every agent must hash the same text, and the state tree wants RFC 5952's. */
const canonical = (literal: string): string => ipaddr.parse(bareHost(literal)).toString();
