import { createSocket } from 'node:dgram';
import { setTimeout } from 'node:timers/promises';
import { reasonOf } from '../../common/log.js';
import { memberPollMs } from '../../control/index.js';
import type { MemberLink } from '../../engine/index.js';
import { Endpoint, findNeighbour, routeTo, type Route } from '../../socket/index.js';
import { Unreachable } from '../loop/failure.js';
import { membersOf, type GroupMember, type LinkGroups } from './group.js';

/** The part of a RunnerContext that a route needs. */
export interface LagContext {
  readonly linkGroups: { readonly value: LinkGroups };
}

/**
 * A link that comes up in mid-run is not used for this long, so that the far end notices it too.
 */
export const holdDownMs = 3 * memberPollMs;

const discardPort = 9;
const firstAnswerMs = 1000;
const lookUpPeriodMs = 20;

/** The route from this host to a peer across an aggregated group, as a sender needs to know it. */
export class LagRoute {
  readonly source: Endpoint;
  private readonly peer: Endpoint;
  /** Kept after the kernel's entry expires, so that a peer that falls silent shows as loss. */
  private nextHop: { address: Endpoint; mac: Uint8Array } | undefined;

  constructor(
    private readonly context: LagContext,
    peer: string,
    source: string | undefined,
  ) {
    this.peer = Endpoint.parse(peer);
    const wanted = source === undefined ? undefined : Endpoint.parse(source);
    this.source = this.route(wanted?.isUnspecified ? undefined : wanted).source;
  }

  /** Gives the next hop a moment to answer, so that a first run does not begin as unreachable. */
  async awaitNextHop(): Promise<this> {
    this.members();
    for (let waitedMs = 0; !this.nextHop && waitedMs < firstAnswerMs; waitedMs += lookUpPeriodMs) {
      await setTimeout(lookUpPeriodMs);
      this.lookUpNextHop(this.route(this.source));
    }
    return this;
  }

  /** The links as they are now. Throws if there is no route, or it leads over no group. */
  members(): GroupMember[] {
    const route = this.route(this.source);
    const members = membersOf(route.linkIndex, this.context.linkGroups.value);
    if (!this.lookUpNextHop(route)) solicitNeighbour(route.nextHop);
    const { address, isIPv4 } = route.nextHop;
    const nextHop = this.nextHop?.mac;
    const noAnswer = `the next hop ${address} does not answer ${isIPv4 ? 'ARP' : 'neighbour discovery'}`;
    return members.map(({ link, problem, ...member }) => ({
      ...member,
      link: link && { ...link, nextHop },
      problem: problem ?? (nextHop ? undefined : noAnswer),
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

  /** Returns whether the kernel has a fresh entry for the next hop. */
  private lookUpNextHop({ nextHop: address, linkIndex }: Route): boolean {
    const neighbour = findNeighbour(address, linkIndex);
    if (neighbour) this.nextHop = { address, mac: neighbour.mac };
    else if (!this.nextHop?.address.hasAddressOf(address)) this.nextHop = undefined;
    return neighbour?.isStale === false;
  }
}

/** Throws if no link works. */
export function workingLinks(members: readonly GroupMember[]): MemberLink[] {
  const links = members.flatMap(({ link, problem }) => (link && !problem ? link : []));
  if (links.length === 0) throw new Unreachable(`no member link works: ${members[0]?.problem}`);
  return links;
}

/** The links for a server that is to send. Its control connection has resolved the next hop. */
export const linksTo = (local: Endpoint, peer: Endpoint, context: LagContext): MemberLink[] =>
  workingLinks(new LagRoute(context, peer.address, local.address).members());

/** The kernel looks for a neighbour only when it has a packet of its own for it. */
function solicitNeighbour({ address, isIPv4 }: Endpoint): void {
  const socket = createSocket(isIPv4 ? 'udp4' : 'udp6').unref();
  socket.once('error', () => socket.close());
  socket.send('', discardPort, address, () => socket.close());
}
