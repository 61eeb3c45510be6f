import {
  Endpoint,
  type Driver,
  type Packet,
  type Socket,
  type SocketListener,
  type SocketOptions,
} from '../../socket/index.js';
import { AddressHash, HashBuckets } from './address-hash.js';
import type { DropReason, ReflectorCounters } from './counters.js';

/** A session, as its port sees it. */
export interface PortSession {
  /** Where the request said that packets would come from. */
  readonly sender: Endpoint;
  readonly dscp: number;
  readonly counters: ReflectorCounters;
  /** Decrypts the packet in place, and returns why it is not a request of this session. */
  inspect(packet: Packet): DropReason | undefined;
  /** Numbers replies from 0, for the sender at this port. */
  beginWith(senderPort: number): void;
  serve(socket: Socket, request: Packet): void;
}

interface Route {
  readonly from: Endpoint;
  readonly session: PortSession;
  /** The session's replies go this way. */
  isInUse: boolean;
}

/**
 * A packet from an unknown port is tried on at most this many sessions, so that its cost is
 * bounded.
 */
const maxCandidates = 16;

/** A copy of the part of a packet that `inspect` may decrypt. */
const undecrypted = Buffer.alloc(96);

const hash = new AddressHash();
const keyOf = (endpoint: Endpoint): number => hash.of(endpoint, endpoint.port);

/**
 * A UDP port with one negotiated session, or several (RFC 8545) told apart by their senders.
 * A NAT may rewrite a sender's port, so a session that has heard nothing yet takes the first valid
 * packet from its sender's address. The port that was asked for can always take the session back.
 */
export class SessionPort implements SocketListener {
  readonly socket: Socket;
  private readonly isBusy: boolean;
  /** For each session the route that was asked for, then perhaps a route that was learnt. */
  private readonly sessions = new Map<PortSession, Route[]>();
  private readonly routes = new HashBuckets<Route>();
  private readonly awaitingFirstPacket = new HashBuckets<PortSession>();
  /** Takes the drops that belong to no particular session. */
  private counters: ReflectorCounters | undefined;

  constructor(
    driver: Driver,
    options: SocketOptions,
    private readonly onClosed: () => void,
  ) {
    this.socket = driver.open(options, this);
    this.isBusy = options.hasLargeQueues ?? false;
  }

  serves(sender: Endpoint): boolean {
    return this.routeFrom(sender) !== undefined;
  }

  /** The port was opened for several sessions, and its oldest session is from this address. */
  isSharedWith(address: Endpoint): boolean {
    const [oldest] = this.sessions.keys();
    return this.isBusy && (oldest?.sender.hasAddressOf(address) ?? false);
  }

  join(session: PortSession): void {
    this.sessions.set(session, []);
    this.addRoute(session, session.sender);
    this.counters ??= session.counters;
  }

  awaitFirstPacket(session: PortSession): void {
    this.awaitingFirstPacket.add(hash.of(session.sender), session);
  }

  leave(session: PortSession): void {
    this.removeRoutes(session, 0);
    this.awaitingFirstPacket.remove(hash.of(session.sender), session);
    this.sessions.delete(session);
    const [oldest] = this.sessions.keys();
    this.counters = oldest?.counters;
    if (oldest) return;
    this.socket.close();
    this.onClosed();
  }

  onPacket(packet: Packet): void {
    const route = this.routeFrom(packet.from);
    if (!route) return this.learn(packet);
    const fault = route.session.inspect(packet);
    if (fault) return route.session.counters.countRefusal(fault, packet.from);
    if (!route.isInUse) {
      this.removeRoutes(route.session, 1);
      this.use(route);
    }
    route.session.serve(this.socket, packet);
  }

  onDrops(count: number): void {
    this.counters?.countDrops('queue-overflow', count);
  }

  onSendError(): void {
    this.counters?.countDrops('send-failed', 1);
  }

  private routeFrom(from: Endpoint): Route | undefined {
    for (const route of this.routes.at(keyOf(from))) if (route.from.equals(from)) return route;
    return undefined;
  }

  private learn(packet: Packet): void {
    const session = this.sessionFor(packet);
    if (!session) return this.counters?.countRefusal('unknown-sender', packet.from);
    this.use(this.addRoute(session, new Endpoint().copyFrom(packet.from)));
    session.serve(this.socket, packet);
  }

  /**
   * Keys tell keyed sessions apart. Open sessions differ only in their DSCP, so a match is tried
   * first.
   */
  private sessionFor(packet: Packet): PortSession | undefined {
    const waiting = this.awaitingFirstPacket.at(hash.of(packet.from));
    if (waiting.length === 0) return undefined;
    const mismatch = ({ dscp }: PortSession): number => Number(dscp !== packet.tos >> 2);
    packet.bytes.copy(undecrypted);
    return waiting
      .slice(0, maxCandidates)
      .filter(({ sender }) => sender.hasAddressOf(packet.from))
      .sort((a, b) => mismatch(a) - mismatch(b))
      .find((session) => {
        undecrypted.copy(packet.bytes);
        return session.inspect(packet) === undefined;
      });
  }

  private use(route: Route): void {
    const { session, from } = route;
    route.isInUse = true;
    this.awaitingFirstPacket.remove(hash.of(from), session);
    session.beginWith(from.port);
  }

  private addRoute(session: PortSession, from: Endpoint): Route {
    const route = { from, session, isInUse: false };
    this.sessions.get(session)?.push(route);
    this.routes.add(keyOf(from), route);
    return route;
  }

  private removeRoutes(session: PortSession, kept: number): void {
    for (const route of this.sessions.get(session)?.splice(kept) ?? []) {
      this.routes.remove(keyOf(route.from), route);
    }
  }
}
