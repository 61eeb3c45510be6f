import { createSocket, type RemoteInfo, type Socket as NodeSocket } from 'node:dgram';
import { isIP } from 'node:net';
import { monotonicNow, readWallClock } from './clock.js';
import { BUSY_QUEUE_BYTES, DEFAULT_TTL, bindEitherFamily } from './binding.js';
import type { Socket, SocketListener, SocketOptions } from './driver.js';
import { Endpoint } from './endpoint.js';
import { SocketError } from './errors.js';
import { MAX_PACKET_LENGTH, Packet, writeClock, type Outgoing } from './packet.js';

const packet = new Packet(Buffer.alloc(MAX_PACKET_LENGTH));

/** A node:dgram socket. It cannot see TTL, TOS, drops or kernel stamps, nor choose its source. */
export class DgramSocket implements Socket {
  readonly local: Endpoint;
  private readonly socket: NodeSocket;
  private isOpen = true;

  /** `onActivity` comes before each callback, with the number of packets read. */
  constructor(
    options: SocketOptions,
    private readonly listener: SocketListener,
    private readonly onActivity: (packets: number) => void,
  ) {
    if (options.protocol === 'icmp' || options.link) throw new SocketError('ENOTSUP', options);
    this.socket = bindEitherFamily(options, (local, dualStack) => bind(options, local, dualStack));
    const { address, port } = this.socket.address();
    this.local = Endpoint.parse(address, port);
    this.socket.on('message', (message, from) => this.receive(message, from));
  }

  send(outgoing: Outgoing): boolean {
    if (!this.isOpen) return false;
    const { to, tag, clockFormat } = outgoing;
    const address = to.isIPv4 && !this.local.isIPv4 ? `::ffff:${to.address}` : to.address;
    const onSent = (error: NodeJS.ErrnoException | null): void => {
      if (!error || !this.isOpen) return;
      this.onActivity(0);
      this.listener.onSendError(tag, error.code ?? 'EINVAL');
    };
    readWallClock(outgoing.time);
    if (clockFormat) writeClock(outgoing.bytes, outgoing.clockOffset, outgoing.time, clockFormat);
    // Node may queue the packet, so it gets a copy. It throws on port 0, where the kernel refuses.
    const copy = Buffer.from(outgoing.bytes.subarray(0, outgoing.length));
    if (to.port === 0) process.nextTick(onSent, new Error());
    else this.socket.send(copy, to.port, address, onSent);
    return to.port !== 0;
  }

  close(): void {
    if (this.isOpen) this.socket.close();
    this.isOpen = false;
  }

  private receive(message: Buffer, from: RemoteInfo): void {
    this.onActivity(1);
    readWallClock(packet.time);
    packet.arrivedAt = monotonicNow();
    packet.length = message.copy(packet.bytes);
    packet.to.copyFrom(this.local);
    try {
      packet.from.copyFrom(Endpoint.parse(from.address, from.port));
    } catch {
      // The interface that its zone names has just gone.
      return this.listener.onDrops(1);
    }
    this.listener.onPacket(packet);
  }
}

/** With a lookup that answers at once, Node binds and sends before it returns. */
function bind(options: SocketOptions, local: Endpoint, dualStack: boolean): NodeSocket {
  const socket = createSocket({
    type: local.isIPv4 ? 'udp4' : 'udp6',
    ipv6Only: !local.isIPv4 && !dualStack,
    lookup: (address, _options, found) => found(null, address, isIP(address)),
  });
  let failure: string | undefined;
  socket.on('error', (error: NodeJS.ErrnoException) => (failure = error.code));
  socket.bind({ address: local.address, port: local.port, exclusive: true });
  if (failure) {
    socket.close();
    throw new SocketError(failure, options);
  }
  socket.setTTL(options.ttl ?? DEFAULT_TTL);
  if (options.busy) {
    socket.setRecvBufferSize(BUSY_QUEUE_BYTES);
    socket.setSendBufferSize(BUSY_QUEUE_BYTES);
  }
  return socket;
}
