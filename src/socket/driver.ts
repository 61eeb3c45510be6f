import type { DriverName } from './addon.js';
import type { HardwareStamp, WallTime } from './clock.js';
import type { Endpoint } from './endpoint.js';
import type { OutgoingPacket, Packet } from './packet.js';

/**
 * Owns the packet thread's event loop. The native loop blocks, so code on that thread runs only in
 * the listeners' callbacks and never uses promises or Node's timers. Times in nanoseconds are on
 * the clock of `monotonicNowNs`.
 */
export interface Driver {
  readonly name: DriverName;
  /** Every packet that reached any socket before this time has been delivered to its listener. */
  readonly drainedUntilNs: number;
  /** Absent if the driver cannot measure its load. */
  readonly load?: ThreadLoad;
  /** Binds a socket, or throws a `SocketError`. */
  open(options: SocketOptions, listener: SocketListener): Socket;
  /**
   * Asks for one call of `onTimer` at this time, replacing any earlier request; Infinity cancels.
   * With `mayDeferReads`, packets and commands need not wake the thread before then.
   */
  setTimer(deadlineNs: number, mayDeferReads?: boolean): void;
  /**
   * Runs the loop until `PacketThread.stop`. Make this call the thread's last statement: the native
   * driver never returns from it, and the node:dgram driver returns at once.
   */
  run(listener: LoopListener): void;
}

export interface ThreadLoad {
  /** The share of the last half second in which the thread was awake. */
  readonly busyShare: number;
  /** The thread is so near its limit that optional work should be left out. */
  readonly isOverloaded: boolean;
}

export interface LoopListener {
  /** Receives a value given to `PacketThread.post`. */
  onCommand(command: unknown): void;
  onTimer(nowNs: number): void;
  /**
   * Called at least once a second. The loop may sleep next, so this is the place to set the timer.
   */
  onRoundEnd(nowNs: number): void;
  /** The wall clock has stepped. Called before any packet that is read after the step. */
  onClockStep(stepNs: number): void;
}

export interface SocketOptions {
  /** An IP literal. `0.0.0.0` and `::` each cover one family; no address covers both. */
  address?: string | undefined;
  /** Absent or 0 lets the kernel choose. For ICMP the port is the echo identifier. */
  port?: number | undefined;
  /** `icmp` is an unprivileged ping socket, whose packets begin at the ICMP header. */
  protocol?: 'udp' | 'icmp';
  /** Opens a packet socket for one link's whole frames, ignoring address, port and protocol. */
  link?: LinkOptions;
  /** 255 unless given. */
  ttl?: number;
  /** Asks for large kernel queues, for a socket to which many peers send. */
  hasLargeQueues?: boolean;
  /** Saves time by not reading the TOS, destination address and interface of each packet. */
  omitsPacketInfo?: boolean;
  /**
   * Keeps `wantsTransmitStamp` in a socket option instead of passing it with each packet, which is
   * cheaper if the value seldom changes.
   */
  cachesStampSetting?: boolean;
}

export interface LinkOptions {
  name: string;
  index: number;
  /** A classic BPF program that picks the frames to receive. */
  filter: readonly [code: number, ifTrue: number, ifFalse: number, operand: number][];
}

/**
 * How soon a socket's packets are read. Its receive queue must hold all that arrives meanwhile.
 *
 * - `prompt`: each packet wakes the thread.
 * - `lazy`: whenever the thread is awake for something else.
 * - `polled`: about once a second, which delays the watermark by as much.
 */
export type Urgency = 'prompt' | 'lazy' | 'polled';

/** Objects passed to these callbacks are reused: copy what must outlive the call. */
export interface SocketListener {
  onPacket(packet: Packet): void;
  /** This host has dropped `count` more packets because the receive queue was full. */
  onDrops(count: number): void;
  /**
   * The packet with this tag never left. Called after `send` has returned, with a code like EPERM.
   */
  onSendError(tag: number, code: string): void;
  /**
   * The time at which the kernel sent a packet with `wantsTransmitStamp`. A stamp may never come.
   */
  onTransmitStamp?(tag: number, time: WallTime): void;
  /** Like `onTransmitStamp`, but by the NIC's clock, if the NIC stamps this socket's packets. */
  onHardwareTransmitStamp?(tag: number, stamp: HardwareStamp): void;
  /**
   * An ICMP error came back, such as ECONNREFUSED for a closed port. Defining this callback
   * (IP_RECVERR) also turns a drop in this host's transmit queue into an `onSendError`, so senders
   * should define it.
   */
  onNetworkError?(code: string): void;
  /** `prompt` unless given. The driver checks the urgency after each read of the socket. */
  readonly urgency?: Urgency;
}

export interface Socket {
  readonly local: Endpoint;
  /**
   * Sends at once and fills in `outgoing.time`; the caller may then reuse `outgoing`. Returns false
   * if the send is already known to have failed, or was queued (see `onSentLater`). Every failure
   * is also reported to `onSendError`.
   */
  send(outgoing: OutgoingPacket): boolean;
  /** From here on, a packet that is too large for the path is lost or refused, never fragmented. */
  forbidFragments?(): void;
  /** Delivers the transmit stamps that have arrived. May be called from `onPacket`. */
  readStamps?(): void;
  /**
   * Delivers what is waiting in a socket that is not `prompt`. Must not be called from a
   * `SocketListener`.
   */
  catchUp?(): void;
  /** No callback follows. May be called from a callback, and more than once. */
  close(): void;
}
