import {
  OutgoingPacket,
  type Driver,
  type Socket,
  type SocketListener,
} from '../../socket/index.js';

/** A thread that has sent nothing for this long has probably slept. */
const coldAfterNs = 500e3;
const retryAfterNs = 10e9;

const ignoreAll: SocketListener = { onPacket() {}, onDrops() {}, onSendError() {} };

/**
 * A Timestamp is read before the system call, so the time that the kernel takes to send the packet
 * counts as the network's. After a sleep that code is out of the caches, and several times slower.
 * A datagram to a loopback socket of this thread's own brings the code back before the clock is
 * read.
 */
export class WarmUp {
  private sentAtNs = -Infinity;
  private readonly ipv4: LoopbackSocket;
  private readonly ipv6: LoopbackSocket;

  constructor(private readonly driver: Pick<Driver, 'name' | 'open'>) {
    this.ipv4 = new LoopbackSocket(driver, '127.0.0.1');
    this.ipv6 = new LoopbackSocket(driver, '::1');
  }

  /** Call this just before stamping a packet whose Timestamp the peer will rely on. */
  before(packet: OutgoingPacket, nowNs: number): void {
    const isCold = nowNs - this.sentAtNs > coldAfterNs;
    this.sentAtNs = Math.max(this.sentAtNs, nowNs);
    if (!isCold || this.driver.name !== 'native') return;
    (packet.to.isIPv4 ? this.ipv4 : this.ipv6).sendLike(packet, nowNs);
  }
}

/** A socket that sends to itself, and is opened when first needed. */
class LoopbackSocket {
  private readonly outgoing = new OutgoingPacket(Buffer.alloc(8));
  private socket: Socket | undefined;
  private failedAtNs = -Infinity;

  constructor(
    private readonly driver: Pick<Driver, 'open'>,
    private readonly address: string,
  ) {
    this.outgoing.length = this.outgoing.bytes.length;
  }

  /** The packet's options decide which code runs. Nothing of its content is copied. */
  sendLike({ from, tos, clockFormat }: OutgoingPacket, nowNs: number): void {
    if (nowNs - this.failedAtNs < retryAfterNs) return;
    const { outgoing } = this;
    const socket = (this.socket ??= this.open());
    outgoing.from = from && outgoing.to;
    outgoing.tos = tos;
    outgoing.clockFormat = clockFormat;
    if (!socket?.send(outgoing)) this.failedAtNs = nowNs;
  }

  /** Without a loopback address or a free descriptor, packets leave without a warm-up. */
  private open(): Socket | undefined {
    try {
      const socket = this.driver.open({ address: this.address }, ignoreAll);
      this.outgoing.to = socket.local;
      return socket;
    } catch {
      return undefined;
    }
  }
}
