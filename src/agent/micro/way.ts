import { createSocket } from 'node:dgram';
import { setTimeout } from 'node:timers/promises';
import { memberPollMs } from '../../control/index.js';
import type { MemberLink } from '../../engine/index.js';
import { Endpoint, findNeighbour, routeTo, type Route } from '../../socket/index.js';
import type { Context } from '../context.js';
import { reasonOf } from '../log.js';
import { Unreachable } from '../session/loop.js';
import { membersOf, type Member } from './group.js';

/** A link that comes up in mid-run waits so long, for the far end to notice it too. */
export const holdDownMs = 3 * memberPollMs;

const discardPort = 9;
const firstAnswerMs = 1000;
const lookEveryMs = 20;

/** The way from this host to a peer across an aggregated group, as a sender needs to know it. */
export class Way {
  readonly source: Endpoint;
  private readonly peer: Endpoint;
  /** It outlasts the kernel's entry, so that a peer that falls silent shows as loss. */
  private nextHop: { address: Endpoint; mac: Uint8Array } | undefined;

  constructor(
    private readonly context: Pick<Context, 'linkGroups'>,
    peer: string,
    source: string | undefined,
  ) {
    this.peer = Endpoint.parse(peer);
    const wanted = source === undefined ? undefined : Endpoint.parse(source);
    this.source = this.route(wanted?.isUnspecified ? undefined : wanted).source;
  }

  /** Gives the next hop a moment to answer, so that a first run does not begin as unreachable. */
  async settled(): Promise<this> {
    this.members();
    for (let waited = 0; !this.nextHop && waited < firstAnswerMs; waited += lookEveryMs) {
      await setTimeout(lookEveryMs);
      this.lookUpNextHop(this.route(this.source));
    }
    return this;
  }

  /** The links as they are now. Throws if there is no route, or it leads over no group. */
  members(): Member[] {
    const route = this.route(this.source);
    const members = membersOf(route.linkIndex, this.context.linkGroups.value);
    if (!this.lookUpNextHop(route)) prompt(route.nextHop);
    const { address, isIPv4 } = route.nextHop;
    const nextHop = this.nextHop?.mac;
    const silence = `the next hop ${address} does not answer ${isIPv4 ? 'ARP' : 'neighbour discovery'}`;
    return members.map(({ link, problem, ...member }) => ({
      ...member,
      link: link && { ...link, nextHop },
      problem: problem ?? (nextHop ? undefined : silence),
    }));
  }

  private route(source: Endpoint | undefined): Route {
    try {
      return routeTo(this.peer, source);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOTSUP') throw error;
      throw new Unreachable(`cannot reach ${this.peer.address}: ${reasonOf(error)}`);
    }
  }

  /** Says whether the kernel is sure of it. */
  private lookUpNextHop({ nextHop: address, linkIndex }: Route): boolean {
    const neighbour = findNeighbour(address, linkIndex);
    if (neighbour) this.nextHop = { address, mac: neighbour.mac };
    else if (!this.nextHop?.address.hasAddressOf(address)) this.nextHop = undefined;
    return neighbour?.isStale === false;
  }
}

/** Throws if there is none. */
export function workingLinks(members: readonly Member[]): MemberLink[] {
  const links = members.flatMap(({ link, problem }) => (link && !problem ? link : []));
  if (links.length === 0) throw new Unreachable(`no member link works: ${members[0]?.problem}`);
  return links;
}

/** For a server that is to send. Its control connection has found the next hop already. */
export const linksTo = (
  local: Endpoint,
  peer: Endpoint,
  context: Pick<Context, 'linkGroups'>,
): MemberLink[] => workingLinks(new Way(context, peer.address, local.address).members());

/** The kernel looks for a neighbour only when it has a packet of its own for it. */
function prompt({ address, isIPv4 }: Endpoint): void {
  const socket = createSocket(isIPv4 ? 'udp4' : 'udp6').unref();
  socket.once('error', () => socket.close());
  socket.send('', discardPort, address, () => socket.close());
}
