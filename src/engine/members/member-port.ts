import { isDeepStrictEqual } from 'node:util';
import {
  SocketError,
  type Driver,
  type Endpoint,
  type Packet,
  type SocketListener,
} from '../../socket/index.js';
import type { MemberLink } from '../common/member-link.js';
import { MemberSocket } from './member-socket.js';

export interface MemberListener extends Omit<SocketListener, 'onPacket'> {
  onMemberPacket(socket: MemberSocket, packet: Packet): void;
}

/** One port of a reflector on each member link, as links come and go. */
export class MemberPort {
  private sockets: MemberSocket[] = [];

  constructor(
    private readonly driver: Driver,
    private readonly local: Endpoint,
    private readonly listener: MemberListener,
  ) {}

  /** Leaves alone the socket of a link that has not changed. */
  set(links: readonly MemberLink[]): void {
    const isKept = (socket: MemberSocket): boolean =>
      links.some((link) => isDeepStrictEqual(link, socket.link));
    for (const socket of this.sockets) if (!isKept(socket)) socket.close();
    this.sockets = this.sockets.filter(isKept);
    for (const link of links) {
      if (!this.sockets.some((socket) => socket.link.index === link.index)) this.add(link);
    }
  }

  /** Whether a packet that the kernel delivered has come by way of a group that is served here. */
  haveSeen({ interfaceIndex, to }: Packet): boolean {
    for (const socket of this.sockets) {
      if (socket.link.groupIndex === interfaceIndex && socket.owns(to)) return true;
    }
    return false;
  }

  close(): void {
    this.set([]);
  }

  private add(link: MemberLink): void {
    const { driver, local, listener } = this;
    const relay: SocketListener = {
      onPacket: (packet) => listener.onMemberPacket(socket, packet),
      onDrops: (count) => listener.onDrops(count),
      onSendError: (tag, code) => listener.onSendError(tag, code),
      onTransmitStamp: (tag, time) => listener.onTransmitStamp?.(tag, time),
    };
    let socket: MemberSocket;
    try {
      this.sockets.push((socket = new MemberSocket(driver, link, local, relay, true)));
    } catch (error) {
      const hasJustGone = error instanceof SocketError && error.code === 'ENODEV';
      if (!hasJustGone) throw error;
    }
  }
}
