import { createSocket, type RemoteInfo, type Socket as NodeSocket } from 'node:dgram';
import { isIP } from 'node:net';
import type { MessagePort } from 'node:worker_threads';
import { bindEitherFamily, defaultTtl, largeQueueBytes } from './bind.js';
import { ClockWatch, monotonicNowNs, readWallClock } from './clock.js';
import type { Driver, LoopListener, Socket, SocketListener, SocketOptions } from './driver.js';
import { Endpoint } from './endpoint.js';
import { SocketError } from './errors.js';
import { maxPacketLength, Packet, writeClock, type OutgoingPacket } from './packet.js';

const longestSleepMs = 1000;

/** libuv reads at most this many packets from a socket each time that it polls. */
const readsPerPoll = 32;

/** The portable driver: Node's own event loop, with timers good to about a millisecond. */
export class DgramDriver implements Driver {
  readonly name = 'dgram';
  drainedUntilNs = monotonicNowNs();
  private listener: LoopListener | undefined;
  private readonly clock = new ClockWatch();
  private deadlineNs = Infinity;
  private timeout: NodeJS.Timeout | undefined;
  private iterationEnd: NodeJS.Immediate | undefined;
  private lastIterationEndedAtNs = this.drainedUntilNs;
  private lastWokenAtNs = this.drainedUntilNs;
  private packetsThisIteration = 0;

  constructor(
    private readonly commands: MessagePort,
    private readonly stopFlag: Int32Array,
  ) {}

  open(options: SocketOptions, listener: SocketListener): Socket {
    return new DgramSocket(options, listener, (packets) => {
      this.packetsThisIteration += packets;
      this.beginIteration();
    });
  }

  setTimer(deadlineNs: number): void {
    this.deadlineNs = deadlineNs;
  }

  run(listener: LoopListener): void {
    this.listener = listener;
    this.commands.on('message', (command) => {
      // In a worker, process.exit ends only the thread.
      if (Atomics.load(this.stopFlag, 0) === 1) process.exit();
      this.beginIteration();
      listener.onCommand(command);
    });
    this.beginIteration();
  }

  private beginIteration(): void {
    const stepNs = this.clock.takeStepNs();
    if (stepNs !== 0) this.listener?.onClockStep(stepNs);
    this.iterationEnd ??= setImmediate(() => this.endIteration());
  }

  /** Runs right after Node has polled the sockets. */
  private endIteration(): void {
    this.iterationEnd = undefined;
    const mayHaveBacklog = this.packetsThisIteration >= readsPerPoll;
    this.packetsThisIteration = 0;
    if (mayHaveBacklog) this.beginIteration();
    else this.drainedUntilNs = Math.max(this.lastIterationEndedAtNs, this.lastWokenAtNs);

    const nowNs = monotonicNowNs();
    if (nowNs >= this.deadlineNs) {
      this.deadlineNs = Infinity;
      this.listener?.onTimer(nowNs);
    }
    this.lastIterationEndedAtNs = monotonicNowNs();
    this.listener?.onRoundEnd(this.lastIterationEndedAtNs);
    this.sleep();
  }

  private sleep(): void {
    clearTimeout(this.timeout);
    const remainingMs = Math.ceil((this.deadlineNs - monotonicNowNs()) / 1e6);
    if (remainingMs <= 0) return this.beginIteration();
    const wake = (): void => {
      this.lastWokenAtNs = monotonicNowNs();
      this.beginIteration();
    };
    this.timeout = setTimeout(wake, Math.min(remainingMs, longestSleepMs));
  }
}

/** Reused for every packet of every socket on this thread. */
const packet = new Packet(Buffer.alloc(maxPacketLength));

/** A node:dgram socket. It cannot see TTL, TOS, drops or kernel stamps, nor choose its source. */
class DgramSocket implements Socket {
  readonly local: Endpoint;
  private readonly socket: NodeSocket;
  private isOpen = true;

  /** `onActivity` is called before each listener callback, with the number of packets read. */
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

  send(outgoing: OutgoingPacket): boolean {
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
    // Node may queue the packet, so it gets a copy. Node throws on port 0; that is reported as
    // EINVAL instead, as the kernel would report it.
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
    packet.arrivedAtNs = monotonicNowNs();
    packet.length = message.copy(packet.bytes);
    packet.to.copyFrom(this.local);
    try {
      packet.from.copyFrom(Endpoint.parse(from.address, from.port));
    } catch {
      // The interface named by the source address's zone has just gone.
      return this.listener.onDrops(1);
    }
    this.listener.onPacket(packet);
  }
}

/** The lookup answers synchronously, which makes Node bind and send synchronously too. */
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
  socket.setTTL(options.ttl ?? defaultTtl);
  if (options.hasLargeQueues) {
    socket.setRecvBufferSize(largeQueueBytes);
    socket.setSendBufferSize(largeQueueBytes);
  }
  return socket;
}
