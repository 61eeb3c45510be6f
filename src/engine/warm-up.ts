import { Outgoing, type Driver, type Socket, type SocketListener } from '../socket/index.js';

/** A thread that has sent nothing for so many nanoseconds has probably slept. */
const coolsIn = 500e3;
const retryAfter = 10e9;

const deaf: SocketListener = { onPacket() {}, onDrops() {}, onSendError() {} };

/**
 * A Timestamp is read before the system call, so the time that the kernel takes to send the packet
 * counts as the network's. After a sleep that code is out of the caches, and several times slower.
 * A datagram to a loopback socket of this thread's own brings it back before the clock is read.
 */
export class WarmUp {
  private sentAt = -Infinity;
  private readonly ipv4: Rehearsal;
  private readonly ipv6: Rehearsal;

  constructor(private readonly driver: Pick<Driver, 'name' | 'open'>) {
    this.ipv4 = new Rehearsal(driver, '127.0.0.1');
    this.ipv6 = new Rehearsal(driver, '::1');
  }

  /** For a packet that is about to be stamped, and whose Timestamp the peer will rely on. */
  before(packet: Outgoing, now: number): void {
    const isCold = now - this.sentAt > coolsIn;
    this.sentAt = Math.max(this.sentAt, now);
    if (!isCold || this.driver.name !== 'native') return;
    (packet.to.isIPv4 ? this.ipv4 : this.ipv6).imitate(packet, now);
  }
}

/** A socket that sends to itself, and is opened when first needed. */
class Rehearsal {
  private readonly outgoing = new Outgoing(Buffer.alloc(8));
  private socket: Socket | undefined;
  private failedAt = -Infinity;

  constructor(
    private readonly driver: Pick<Driver, 'open'>,
    private readonly address: string,
  ) {
    this.outgoing.length = this.outgoing.bytes.length;
  }

  /** The packet's options decide which code runs. Nothing of its content is copied. */
  imitate({ from, tos, clockFormat }: Outgoing, now: number): void {
    if (now - this.failedAt < retryAfter) return;
    const { outgoing } = this;
    const socket = (this.socket ??= this.open());
    outgoing.from = from && outgoing.to;
    outgoing.tos = tos;
    outgoing.clockFormat = clockFormat;
    if (!socket?.send(outgoing)) this.failedAt = now;
  }

  /** Without a loopback address or a spare descriptor, packets simply leave cold. */
  private open(): Socket | undefined {
    try {
      const socket = this.driver.open({ address: this.address }, deaf);
      this.outgoing.to = socket.local;
      return socket;
    } catch {
      return undefined;
    }
  }
}
