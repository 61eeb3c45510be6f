import ipaddr from 'ipaddr.js';
import { bareHost, familyOf, type IpFamily } from '../../common/address.js';
import type { AgentMeshSettings } from '../../model/generated/types.js';
import { cannotResolve, type Lookup } from '../../session/resolver.js';

export interface MeshPeer {
  address: string;
  family: IpFamily;
  /** The host as it is configured, or the address if DNS listed the peer. */
  host: string;
}

export interface PeerListing {
  peers: MeshPeer[];
  /** Why a look-up failed, so that some of the peers are from an earlier answer. */
  problem?: string;
}

interface Answer {
  family: IpFamily;
  addresses?: string[];
  error?: NodeJS.ErrnoException;
}

export const ipFamilies = ['ipv4', 'ipv6'] as const;

/** Lists a mesh's peers. A look-up that fails leaves its part of the list as it was. */
export class PeerDiscovery {
  private known = new Map<string, MeshPeer[]>();

  constructor(private readonly lookup: Lookup) {}

  async list({ 'dns-name': name, peer = [] }: AgentMeshSettings): Promise<PeerListing> {
    const known = new Map<string, MeshPeer[]>();
    let problem: string | undefined;
    // One look-up at a time, as each holds one of libuv's four threads, which file I/O needs too.
    for (const host of name === undefined ? peer : [name]) {
      const listing = await this.resolve(host, name === undefined);
      known.set(host, listing.peers);
      problem ??= listing.problem;
    }
    this.known = known;
    const byAddress = new Map([...known.values()].flat().map((each) => [each.address, each]));
    return { peers: [...byAddress.values()], problem };
  }

  private async resolve(host: string, isOneHost: boolean): Promise<PeerListing> {
    const literal = familyOf(host);
    if (literal) return { peers: [{ address: canonical(host), family: literal, host }] };

    // Each family has its own look-up: in a joint one, a lost query would read as no addresses.
    const answers = await Promise.all(ipFamilies.map((family) => this.ask(host, family)));
    const isFound = answers.some(({ addresses }) => addresses);
    const listing: PeerListing = { peers: [] };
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

  private async ask(host: string, family: IpFamily): Promise<Answer> {
    try {
      return { family, addresses: await this.lookup(host, family) };
    } catch (error) {
      return { family, error: error as NodeJS.ErrnoException };
    }
  }
}

/** Round-robin answers must not move a session away from an address that is still listed. */
function oneOf(addresses: string[], before: MeshPeer[]): string[] {
  const stayed = before.find(({ address }) => addresses.includes(address));
  return stayed ? [stayed.address] : addresses.slice(0, 1);
}

/** An address as RFC 5952 writes it: every agent must hash the same text. */
const canonical = (literal: string): string => ipaddr.parse(bareHost(literal)).toString();
