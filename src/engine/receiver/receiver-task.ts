import {
  Endpoint,
  monotonicNowNs,
  unknownField,
  type Packet,
  type Socket,
  type SocketListener,
} from '../../socket/index.js';
import { errorSecondsOf } from '../../wire/error-estimate.js';
import { twampLayout, type Layout } from '../../wire/layout.js';
import {
  packetRecord,
  recordPacket,
  unknownTtl,
  type Receipt,
} from '../../wire/owamp/packet-record.js';
import { errorEstimateOf } from '../../wire/test-packet.js';
import { zeroTime } from '../../wire/timestamp.js';
import type { MemberLink } from '../common/member-link.js';
import { bindWithin, type PortRange } from '../common/port-range.js';
import { openSessionCiphers, type SessionCiphers } from '../common/session-ciphers.js';
import type { TwampFormat } from '../common/stream.js';
import { MemberSocket } from '../members/member-socket.js';
import type { Task, TaskContext } from '../thread/task.js';

export interface ReceiverOptions {
  /** An IP literal. */
  address: string;
  /** Without a range, the kernel chooses the port. */
  portRange?: PortRange | undefined;
  /** Only this link's packets are taken, on a `port` that another receiver holds. */
  member?: MemberLink;
  port?: number;
}

/**
 * The packets that a receiver is to take. OWAMP's test packets have the format of TWAMP's requests.
 */
export interface ExpectedPackets {
  /** A port of zero matches any port. */
  sources: { address: string; port: number }[];
  format: TwampFormat;
  /** This many packets are kept between two calls of `take`; further packets count as dropped. */
  capacity: number;
}

/** What came since the last call of `take`. */
export interface ReceivedPackets {
  /** Each entry is a packet record, then an octet of flags, then the packet's TOS. */
  entries: Uint8Array;
  /** Packets from another source, and packets that were short, corrupt or forged. */
  invalid: number;
  /** Packets that reached this host and have no entry. */
  dropped: number;
  /** All that arrived before this monotonic time has been taken. */
  watermarkNs: number;
  errorEstimate: number;
}

export const entrySize = packetRecord.size + 2;
export const EntryFlag = { kernelStamped: 1, hasHeader: 2 } as const;

const receipt: Receipt = { time: zeroTime(), errorEstimate: 0, ttl: 0 };

/** An OWAMP Session-Receiver's socket (RFC 4656 section 4.2). The main thread judges the times. */
export class ReceiverTask implements Task<{ port: number }>, SocketListener {
  readonly opened: { port: number };
  private readonly socket: Socket;
  private stream:
    { sources: Endpoint[]; layout: Layout; ciphers?: SessionCiphers; capacity: number } | undefined;
  private entries = Buffer.alloc(0);
  private length = 0;
  private invalid = 0;
  private dropped = 0;

  constructor(
    private readonly context: TaskContext,
    { address, portRange, member, port: heldPort }: ReceiverOptions,
  ) {
    const bind = (port?: number): Socket =>
      member
        ? new MemberSocket(context.driver, member, Endpoint.parse(address, port), this, true)
        : context.driver.open({ address, port, hasLargeQueues: true }, this);
    this.socket = portRange ? bindWithin(portRange, address, bind) : bind(heldPort);
    this.opened = { port: this.socket.local.port };
  }

  /** Earlier packets are ignored. */
  start({ sources, format, capacity }: ExpectedPackets): void {
    const layout = twampLayout(format);
    const endpoints = sources.map(({ address, port }) => Endpoint.parse(address, port));
    this.stream = {
      sources: endpoints,
      layout,
      ciphers: openSessionCiphers(format, layout),
      capacity,
    };
  }

  take(): ReceivedPackets {
    const { invalid, dropped, context } = this;
    const entries = Uint8Array.prototype.slice.call(this.entries, 0, this.length);
    this.length = this.invalid = this.dropped = 0;
    const watermarkNs = Math.min(context.driver.drainedUntilNs, monotonicNowNs());
    return {
      entries,
      invalid,
      dropped,
      watermarkNs,
      errorEstimate: context.clock.errorEstimate.ntp,
    };
  }

  close(): void {
    this.stream?.ciphers?.close();
    this.socket.close();
  }

  onPacket(packet: Packet): void {
    if (!this.stream) return;
    const { sources, layout, ciphers, capacity } = this.stream;
    const { bytes, length, from } = packet;
    const isValid =
      isAmong(from, sources) &&
      length >= layout.shortestRequest &&
      (ciphers?.request.open(bytes) ?? true) &&
      errorSecondsOf(errorEstimateOf(layout, bytes)) > 0;
    const hasTrueTime = this.context.stalls.arrivalTimeNs(packet) === packet.arrivedAtNs;
    if (!isValid) this.invalid++;
    else if (!hasTrueTime || this.length >= capacity * entrySize) this.dropped++;
    else this.record(packet, layout);
  }

  onDrops(count: number): void {
    if (this.stream) this.dropped += count;
  }

  /** A receiver sends nothing. */
  onSendError(): void {}

  private record({ bytes, time, ttl, tos, kernelStamped }: Packet, layout: Layout): void {
    const offset = this.length;
    this.length += entrySize;
    if (this.length > this.entries.length) {
      this.entries = Buffer.concat([this.entries], 2 * this.length);
    }
    receipt.time = time;
    receipt.errorEstimate = this.context.clock.errorEstimate.ntp;
    receipt.ttl = ttl === unknownField ? unknownTtl : ttl;
    recordPacket(layout, bytes, receipt, this.entries, offset);
    this.entries[offset + packetRecord.size] =
      (kernelStamped ? EntryFlag.kernelStamped : 0) |
      (ttl === unknownField ? 0 : EntryFlag.hasHeader);
    this.entries[offset + packetRecord.size + 1] = tos;
  }
}

function isAmong(from: Endpoint, sources: Endpoint[]): boolean {
  for (const source of sources) {
    if (from.hasAddressOf(source) && (source.port === 0 || source.port === from.port)) return true;
  }
  return false;
}
