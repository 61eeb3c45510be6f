import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import type { Addon } from './addon.js';
import { PendingStamps } from './pending-stamps.js';
import { largeQueueBytes, defaultTtl, bindEitherFamily } from './bind.js';
import type { LinkOptions, Socket, SocketListener, SocketOptions, Urgency } from './driver.js';
import { Endpoint } from './endpoint.js';
import { SocketError } from './errors.js';
import type { BatchReader } from './batch-reader.js';
import { OverflowWatch } from './overflow-watch.js';
import type { OutgoingPacket } from './packet.js';
import type { ReplyQueue } from './reply-queue.js';
import {
  batchSize,
  errorsReady,
  packetsReady,
  OpenFlag,
  readEndpoint,
  readWallTime,
  RequestField,
  SendFlag,
  WatchMode,
  writeEndpoint,
  writeSendRequest,
} from './shared-arrays.js';

const { EAGAIN, ENOBUFS, EPERM } = constants.errno;

/** Enough to empty a queue full of stamps, while a flood of ICMP errors cannot hold the thread. */
const maxErrorBatches = 8;

/** What the sockets of one thread share. */
export interface NativeLoop {
  readonly addon: Addon;
  readonly batch: BatchReader;
  readonly replies: ReplyQueue;
  readonly request: Int32Array;
  readonly wallClock: Int32Array;
  /** The host gives IPv6 packets a Flow Label unless their socket declines. */
  readonly labelsFlows: boolean;
  /** Runs the action later in this iteration of the loop. */
  defer(action: () => void): void;
  forget(fd: number): void;
  checkClock(): void;
}

export class NativeSocket implements Socket {
  readonly fd: number;
  readonly local = new Endpoint();
  isOpen = true;
  /**
   * A socket whose last read filled a batch is `backlogged`: it leaves epoll and is read in every
   * scan, which costs less for each packet.
   */
  urgency: Urgency | 'backlogged' = 'prompt';
  /**
   * The socket has asked for a transmit stamp, or failed to send, since its error queue was read.
   */
  private expectsErrorEntry = false;
  /** The `SendFlag` bits that describe the socket rather than a packet. */
  private flags: number;
  private readonly cachesStampSetting: boolean;
  /** A full batch is being delivered, so replies may wait in the `ReplyQueue`. */
  private isInFullBatch = false;
  private readonly overflow: OverflowWatch;
  private omitsFlowLabel = false;
  private pendingStamps = new PendingStamps();
  /** A failed send may or may not have used up one of the kernel's stamp numbers. */
  private hasLostStampCount = false;
  private hasHardwareStamps = false;

  constructor(
    private readonly loop: NativeLoop,
    options: SocketOptions,
    private readonly listener: SocketListener,
  ) {
    this.fd = options.link ? this.openLink(options, options.link) : this.bind(options);
    this.overflow = new OverflowWatch(loop.addon, this.fd);
    this.cachesStampSetting = options.cachesStampSetting ?? false;
    this.flags = options.link ? SendFlag.onLink : this.local.isIPv4 ? 0 : SendFlag.onIPv6Socket;
  }

  /**
   * `count` is what `read` has just returned. The listener's urgency applies only to a socket that
   * the read has emptied.
   */
  updateUrgency(count: number): void {
    const wanted = count < 0 ? 'prompt' : (this.listener.urgency ?? 'prompt');
    const next = count === batchSize ? 'backlogged' : wanted;
    if (next === this.urgency || !this.isOpen) return;
    if (this.loop.addon.setWatchMode(this.fd, WatchMode[next]) === 0) this.urgency = next;
  }

  send(outgoing: OutgoingPacket): boolean {
    if (!this.isOpen) return false;
    if (outgoing.omitsFlowLabel !== this.omitsFlowLabel && !outgoing.to.isIPv4) {
      this.omitFlowLabel(outgoing.omitsFlowLabel);
    }
    if (this.isInFullBatch && this.loop.replies.tryAdd(outgoing, this.flags)) return false;
    this.sendReplies();
    let result = this.trySend(outgoing);
    if (result < 0 && this.listener.onNetworkError && mayBeEarlierIcmpError(-result)) {
      result = this.trySend(outgoing);
    }
    if (result < 0) this.reportSendError(outgoing.tag, getSystemErrorName(result));
    return result >= 0;
  }

  forbidFragments(): void {
    const result = this.loop.addon.forbidFragments(this.fd, this.local.isIPv4 ? 1 : 0);
    if (result < 0) throw new Error(`cannot forbid fragments (${getSystemErrorName(result)})`);
  }

  close(): void {
    if (!this.isOpen) return;
    this.sendReplies();
    this.isOpen = false;
    this.loop.forget(this.fd);
    if (this.flags & SendFlag.onLink) this.loop.addon.closeLinkSocket(this.fd);
    else this.loop.addon.closeSocket(this.fd);
  }

  /**
   * Reads and delivers one batch of packets, and returns their number or the negated errno. The
   * error queue is read first, even if epoll did not report it, so that a packet's transmit stamp
   * precedes the reply to that packet.
   */
  read(events: number): number {
    const { loop } = this;
    if (this.isOpen) this.reportOverflow(this.overflow.beforeRead());
    const errorEntries = events & errorsReady || this.expectsErrorEntry ? this.readErrors() : 0;
    const count = events & packetsReady && this.isOpen ? loop.addon.receive(this.fd) : 0;
    if (count > 0) loop.checkClock();
    if (this.isOpen && (events & packetsReady || errorEntries > 1)) {
      this.reportOverflow(this.overflow.afterRead(count, loop.batch.octetsOf(count), errorEntries));
    }
    this.isInFullBatch = count === batchSize;
    for (let index = 0; index < count && this.isOpen; index++) {
      const packet = loop.batch.packet(index, this.local);
      if (packet.hardware.clock !== 0 && !this.hasHardwareStamps) this.useHardwareStamps();
      if (this.isInFullBatch) loop.replies.expectReplyTo(packet, index);
      this.listener.onPacket(packet);
    }
    this.sendReplies();
    this.isInFullBatch = false;
    return count;
  }

  readStamps(): void {
    if (this.expectsErrorEntry) this.readErrors();
  }

  catchUp(): void {
    if (this.urgency !== 'prompt') this.read(packetsReady | errorsReady);
  }

  /** Returns how many transmit stamps and ICMP errors there were. */
  private readErrors(): number {
    let total = 0;
    for (let batches = 0; batches < maxErrorBatches && this.isOpen; batches++) {
      const count = this.loop.addon.receiveErrors(this.fd);
      this.loop.checkClock();
      this.deliverErrors(count);
      total += Math.max(count, 0);
      if (count < batchSize) break;
    }
    return total;
  }

  private deliverErrors(count: number): void {
    this.expectsErrorEntry = false;
    // A callback that sends may restart the stamp numbering; this batch keeps the old numbers.
    const { pendingStamps, listener } = this;
    for (let index = 0; index < count && this.isOpen; index++) {
      const { error, stampId, time, hardware } = this.loop.batch.errorEntry(index);
      const tag = error === 0 ? pendingStamps.take(stampId) : undefined;
      if (error !== 0) listener.onNetworkError?.(getSystemErrorName(-error));
      else if (tag === undefined) continue;
      else if (time.seconds !== 0) listener.onTransmitStamp?.(tag, time);
      else if (hardware.clock !== 0) listener.onHardwareTransmitStamp?.(tag, hardware);
    }
  }

  private sendReplies(): void {
    const { replies } = this.loop;
    if (!this.isInFullBatch || replies.length === 0) return;
    replies.send(this.fd, (tag, result) => this.reportSendError(tag, getSystemErrorName(result)));
  }

  private bind(options: SocketOptions): number {
    const { loop, listener } = this;
    const flags =
      (options.protocol === 'icmp' ? OpenFlag.icmp : 0) |
      (options.omitsPacketInfo ? OpenFlag.withoutPacketInfo : 0) |
      (listener.onNetworkError ? OpenFlag.withErrors : 0);
    const bound = bindEitherFamily(options, (local, dualStack) => {
      writeEndpoint(loop.request, RequestField.from, local);
      const fd = loop.addon.openSocket(
        flags | (dualStack ? OpenFlag.dualStack : 0),
        options.ttl ?? defaultTtl,
        options.hasLargeQueues ? largeQueueBytes : 0,
      );
      if (fd < 0) throw new SocketError(getSystemErrorName(fd), options);
      return fd;
    });
    readEndpoint(loop.request, RequestField.from, this.local);
    return bound;
  }

  private openLink(options: SocketOptions, { index, filter }: LinkOptions): number {
    const queueBytes = options.hasLargeQueues ? largeQueueBytes : 0;
    const fd = this.loop.addon.openLinkSocket(index, packFilter(filter), queueBytes);
    if (fd < 0) throw new SocketError(getSystemErrorName(fd), options);
    return fd;
  }

  private trySend(outgoing: OutgoingPacket): number {
    const { addon, request, wallClock } = this.loop;
    const stamps = outgoing.wantsTransmitStamp ? this.availableStamps() : 0;
    if (this.cachesStampSetting && !this.hasHardwareStamps) this.stampEverySend(stamps > 0);
    const flags =
      this.flags | (stamps > 0 ? SendFlag.stamp : 0) | (stamps > 1 ? SendFlag.hardwareStamp : 0);
    writeSendRequest(request, 0, outgoing, flags);
    const result = addon.send(this.fd, outgoing.bytes);
    readWallTime(wallClock, 0, outgoing.time);

    this.expectsErrorEntry ||= stamps > 0 || result < 0;
    if (stamps > 0 && result < 0) this.hasLostStampCount = true;
    else if (stamps > 0) this.pendingStamps.add(outgoing.tag, outgoing.time.seconds, stamps);
    return result;
  }

  private stampEverySend(isOn: boolean): void {
    if (isOn === ((this.flags & SendFlag.onStampingSocket) !== 0)) return;
    const result = this.loop.addon.stampEverySend(this.fd, isOn ? 1 : 0);
    if (result === 0) this.flags ^= SendFlag.onStampingSocket;
  }

  /**
   * How many stamps a packet can get: 1, or 2 with a hardware stamp. It is 0 while the numbering is
   * lost and cannot restart, since a stamp might then be matched to the wrong packet.
   */
  private availableStamps(): number {
    if (this.hasLostStampCount) {
      if (this.loop.addon.restartStamps(this.fd, this.pendingStamps.isEmpty ? 0 : 1) < 0) return 0;
      this.pendingStamps = new PendingStamps();
      this.hasLostStampCount = false;
    }
    return this.hasHardwareStamps ? 2 : 1;
  }

  /**
   * Many NICs can stamp only one outgoing packet at a time, and ptp4l depends on getting its
   * stamps. So a socket asks for hardware transmit stamps only once its received packets show that
   * the NIC is set to stamp everything.
   */
  private useHardwareStamps(): void {
    if (!this.listener.onHardwareTransmitStamp) return;
    this.hasHardwareStamps = this.loop.addon.useHardwareStamps(this.fd) === 0;
    if (this.hasHardwareStamps) this.flags &= ~SendFlag.onStampingSocket;
  }

  /** The setting is the socket's, so the replies that wait must leave before it changes. */
  private omitFlowLabel(omits: boolean): void {
    this.sendReplies();
    this.omitsFlowLabel = omits;
    this.loop.addon.useFlowLabels(this.fd, !omits && this.loop.labelsFlows ? 1 : 0);
  }

  private reportOverflow(count: number): void {
    if (count > 0) this.listener.onDrops(count);
  }

  private reportSendError(tag: number, code: string): void {
    this.loop.defer(() => {
      if (this.isOpen) this.listener.onSendError(tag, code);
    });
  }
}

/** Encodes a filter as an array of the kernel's struct sock_filter. */
function packFilter(filter: LinkOptions['filter']): Uint8Array {
  const pack = ([code, ifTrue, ifFalse, operand]: LinkOptions['filter'][number]): Uint8Array[] =>
    [Uint16Array.of(code), Uint8Array.of(ifTrue, ifFalse), Uint32Array.of(operand)].map(
      ({ buffer }) => new Uint8Array(buffer),
    );
  return Buffer.concat(filter.flatMap(pack));
}

/**
 * The kernel reports an ICMP error for an earlier packet by failing the next send, which is then
 * worth retrying. These three errors are always the send's own.
 */
function mayBeEarlierIcmpError(errno: number): boolean {
  return errno !== EAGAIN && errno !== ENOBUFS && errno !== EPERM;
}
