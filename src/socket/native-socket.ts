import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import type { Addon } from './addon.js';
import { AwaitedStamps } from './awaited-stamps.js';
import { BUSY_QUEUE_BYTES, DEFAULT_TTL, bindEitherFamily } from './binding.js';
import type { LinkOptions, Socket, SocketListener, SocketOptions, Urgency } from './driver.js';
import { Endpoint } from './endpoint.js';
import { SocketError } from './errors.js';
import type { NativeBatch } from './native-batch.js';
import type { Outgoing } from './packet.js';
import type { ReplyQueue } from './reply-queue.js';
import {
  BATCH_SIZE,
  HAS_ERRORS,
  HAS_PACKETS,
  openFlag,
  readEndpoint,
  readTime,
  requestField,
  sendFlag,
  watch,
  writeEndpoint,
  writeRequest,
} from './shared-arrays.js';

const { EAGAIN, ENOBUFS, EPERM } = constants.errno;

/** Enough for a full queue of stamps, yet an end to a flood of ICMP errors. */
const MOST_ERROR_BATCHES = 8;

/** What the sockets of one thread share. */
export interface NativeLoop {
  readonly addon: Addon;
  readonly batch: NativeBatch;
  readonly replies: ReplyQueue;
  readonly request: Int32Array;
  readonly wallClock: Int32Array;
  /** Runs the action later in this round. */
  defer(action: () => void): void;
  forget(fd: number): void;
  checkClock(): void;
}

export class NativeSocket implements Socket {
  readonly fd: number;
  readonly local = new Endpoint();
  isOpen = true;
  /** A socket that is `flooded` is read in every sweep, which costs its packets less than epoll. */
  urgency: Urgency | 'flooded' = 'prompt';
  /** It has asked for a transmit stamp, or failed to send, since its errors were last read. */
  private expectsNotice = false;
  /** Those of `sendFlag` that describe the socket. */
  private flags: number;
  private readonly isSteady: boolean;
  /** It is handing over a full batch. */
  private isInFlood = false;
  private drops = 0;
  private awaited = new AwaitedStamps();
  /** A failed send may or may not have used up one of the kernel's stamp numbers. */
  private hasLostCount = false;
  private hasHardwareStamps = false;

  constructor(
    private readonly loop: NativeLoop,
    options: SocketOptions,
    private readonly listener: SocketListener,
  ) {
    this.fd = options.link ? this.openLink(options, options.link) : this.bind(options);
    this.isSteady = options.steady ?? false;
    this.flags = options.link ? sendFlag.onLink : this.local.isIPv4 ? 0 : sendFlag.onIPv6Socket;
  }

  /** Takes what `serve` has just returned. Only an empty socket has its listener's urgency. */
  reviseUrgency(count: number): void {
    const wanted = count < 0 ? 'prompt' : (this.listener.urgency ?? 'prompt');
    const next = count === BATCH_SIZE ? 'flooded' : wanted;
    if (next === this.urgency || !this.isOpen) return;
    if (this.loop.addon.setWatch(this.fd, watch[next]) === 0) this.urgency = next;
  }

  send(outgoing: Outgoing): boolean {
    if (!this.isOpen) return false;
    if (this.isInFlood && this.loop.replies.takes(outgoing, this.flags)) return false;
    this.sendReplies();
    let result = this.trySend(outgoing);
    if (result < 0 && this.listener.onNetworkError && mayBeOldNews(-result)) {
      result = this.trySend(outgoing);
    }
    if (result < 0) this.reportSendError(outgoing.tag, getSystemErrorName(result));
    return result >= 0;
  }

  close(): void {
    if (!this.isOpen) return;
    this.sendReplies();
    this.isOpen = false;
    this.loop.forget(this.fd);
    if (this.flags & sendFlag.onLink) this.loop.addon.closeLinkSocket(this.fd);
    else this.loop.addon.closeSocket(this.fd);
  }

  /**
   * Reads and hands over one batch of packets, and returns their number or the negated errno.
   * Errors come first, so that a stamp precedes its packet's reply, even if epoll saw neither.
   */
  serve(events: number): number {
    const { loop } = this;
    const notices = events & HAS_ERRORS || this.expectsNotice ? this.readErrors() : 0;
    const count = events & HAS_PACKETS && this.isOpen ? loop.addon.receive(this.fd) : 0;
    if (count > 0) loop.checkClock();
    // Both share one queue's room, and a queue that has overflowed holds more than one.
    if ((count > 1 || notices > 1) && this.isOpen) this.checkDrops();
    this.isInFlood = count === BATCH_SIZE;
    for (let index = 0; index < count && this.isOpen; index++) {
      const packet = loop.batch.packet(index, this.local);
      if (packet.hardware.clock !== 0 && !this.hasHardwareStamps) this.useHardwareStamps();
      if (this.isInFlood) loop.replies.expectReplyTo(packet, index);
      this.listener.onPacket(packet);
    }
    this.sendReplies();
    this.isInFlood = false;
    return count;
  }

  readStamps(): void {
    if (this.expectsNotice && this.readErrors() > 1 && this.isOpen) this.checkDrops();
  }

  catchUp(): void {
    if (this.urgency !== 'prompt') this.serve(HAS_PACKETS | HAS_ERRORS);
  }

  /** Returns how many transmit stamps and ICMP errors there were. */
  private readErrors(): number {
    let total = 0;
    for (let batches = 0; batches < MOST_ERROR_BATCHES && this.isOpen; batches++) {
      const count = this.loop.addon.receiveErrors(this.fd);
      this.loop.checkClock();
      this.deliverErrors(count);
      total += Math.max(count, 0);
      if (count < BATCH_SIZE) break;
    }
    return total;
  }

  private deliverErrors(count: number): void {
    this.expectsNotice = false;
    // A callback that sends may begin a new count; this batch still belongs to the old one.
    const { awaited, listener } = this;
    for (let index = 0; index < count && this.isOpen; index++) {
      const { error, stampId, time, hardware } = this.loop.batch.notice(index);
      const tag = error === 0 ? awaited.take(stampId) : undefined;
      if (error !== 0) listener.onNetworkError?.(getSystemErrorName(-error));
      else if (tag === undefined) continue;
      else if (time.seconds !== 0) listener.onTransmitStamp?.(tag, time);
      else if (hardware.clock !== 0) listener.onHardwareTransmitStamp?.(tag, hardware);
    }
  }

  private sendReplies(): void {
    const { replies } = this.loop;
    if (!this.isInFlood || replies.length === 0) return;
    replies.send(this.fd, (tag, result) => this.reportSendError(tag, getSystemErrorName(result)));
  }

  private bind(options: SocketOptions): number {
    const { loop, listener } = this;
    const flags =
      (options.protocol === 'icmp' ? openFlag.icmp : 0) |
      (options.terse ? openFlag.terse : 0) |
      (listener.onNetworkError ? openFlag.withErrors : 0);
    const bound = bindEitherFamily(options, (local, dualStack) => {
      writeEndpoint(loop.request, requestField.from, local);
      const fd = loop.addon.openSocket(
        flags | (dualStack ? openFlag.dualStack : 0),
        options.ttl ?? DEFAULT_TTL,
        options.busy ? BUSY_QUEUE_BYTES : 0,
      );
      if (fd < 0) throw new SocketError(getSystemErrorName(fd), options);
      return fd;
    });
    readEndpoint(loop.request, requestField.from, this.local);
    return bound;
  }

  private openLink(options: SocketOptions, { index, filter }: LinkOptions): number {
    const queueBytes = options.busy ? BUSY_QUEUE_BYTES : 0;
    const fd = this.loop.addon.openLinkSocket(index, packFilter(filter), queueBytes);
    if (fd < 0) throw new SocketError(getSystemErrorName(fd), options);
    return fd;
  }

  private trySend(outgoing: Outgoing): number {
    const { addon, request, wallClock } = this.loop;
    const stamps = outgoing.wantsTransmitStamp ? this.stampsOnOffer() : 0;
    if (this.isSteady && !this.hasHardwareStamps) this.stampEverySend(stamps > 0);
    const flags =
      this.flags | (stamps > 0 ? sendFlag.stamp : 0) | (stamps > 1 ? sendFlag.hardwareStamp : 0);
    writeRequest(request, 0, outgoing, flags);
    const result = addon.send(this.fd, outgoing.bytes);
    readTime(wallClock, 0, outgoing.time);

    this.expectsNotice ||= stamps > 0 || result < 0;
    if (stamps > 0 && result < 0) this.hasLostCount = true;
    else if (stamps > 0) this.awaited.add(outgoing.tag, outgoing.time.seconds, stamps);
    return result;
  }

  private stampEverySend(isOn: boolean): void {
    if (isOn === ((this.flags & sendFlag.onStampingSocket) !== 0)) return;
    const result = this.loop.addon.stampEverySend(this.fd, isOn ? 1 : 0);
    if (result === 0) this.flags ^= sendFlag.onStampingSocket;
  }

  /** None while the count is lost and cannot begin anew: no stamp is better than another's. */
  private stampsOnOffer(): number {
    if (this.hasLostCount) {
      if (this.loop.addon.restartStamps(this.fd, this.awaited.isEmpty ? 0 : 1) < 0) return 0;
      this.awaited = new AwaitedStamps();
      this.hasLostCount = false;
    }
    return this.hasHardwareStamps ? 2 : 1;
  }

  /**
   * Many NICs can stamp only one outgoing packet at a time, and ptp4l needs that. So a socket asks
   * only once its received packets show that the NIC is set to stamp everything.
   */
  private useHardwareStamps(): void {
    if (!this.listener.onHardwareTransmitStamp) return;
    this.hasHardwareStamps = this.loop.addon.useHardwareStamps(this.fd) === 0;
    if (this.hasHardwareStamps) this.flags &= ~sendFlag.onStampingSocket;
  }

  private checkDrops(): void {
    const drops = this.loop.addon.countDrops(this.fd);
    if (drops < 0 || drops === this.drops) return;
    const count = (drops - this.drops) >>> 0;
    this.drops = drops;
    this.listener.onDrops(count);
  }

  private reportSendError(tag: number, code: string): void {
    this.loop.defer(() => {
      if (this.isOpen) this.listener.onSendError(tag, code);
    });
  }
}

/** As an array of the kernel's struct sock_filter. */
function packFilter(filter: LinkOptions['filter']): Uint8Array {
  const pack = ([code, ifTrue, ifFalse, operand]: LinkOptions['filter'][number]): Uint8Array[] =>
    [Uint16Array.of(code), Uint8Array.of(ifTrue, ifFalse), Uint32Array.of(operand)].map(
      ({ buffer }) => new Uint8Array(buffer),
    );
  return Buffer.concat(filter.flatMap(pack));
}

/** The kernel fails one send to tell of an ICMP error for an earlier packet. */
function mayBeOldNews(errno: number): boolean {
  return errno !== EAGAIN && errno !== ENOBUFS && errno !== EPERM;
}
