import type { DriverName } from './addon.js';
import type { HardwareStamp, WallTime } from './clock.js';
import type { Endpoint } from './endpoint.js';
import type { LoadMeter } from './load-meter.js';
import type { Outgoing, Packet } from './packet.js';

/**
 * Owns the packet thread's loop. The native loop blocks, so code on that thread lives in these
 * callbacks and never uses promises or timers. Monotonic times are those of `monotonicNow`.
 */
export interface Driver {
  readonly name: DriverName;
  /** Every packet that reached any socket before this monotonic time has been handed over. */
  readonly drainedUntil: number;
  /** If the driver can tell. */
  readonly load?: Pick<LoadMeter, 'busyShare' | 'isStrained'>;
  /** Binds a socket, or throws a `SocketError`. */
  open(options: SocketOptions, listener: SocketListener): Socket;
  /**
   * Asks for one `onTimer` at this monotonic time, in place of the last. Infinity cancels. With
   * `mayDoze`, packets and commands can wait until then, and need not wake the thread.
   */
  setTimer(deadline: number, mayDoze?: boolean): void;
  /** Serves until `PacketThread.stop`. Make it the thread's last statement: it may not block. */
  run(listener: LoopListener): void;
}

export interface LoopListener {
  /** A value given to `PacketThread.post`. */
  onCommand(command: unknown): void;
  onTimer(now: number): void;
  /** The loop may sleep next, so set the timer now. Comes at least once a second. */
  onRoundEnd(now: number): void;
  /** The wall clock jumped by this much. Comes before any packet that is read after the jump. */
  onClockStep(nanoseconds: number): void;
}

export interface SocketOptions {
  /** An IP literal. `0.0.0.0` and `::` are one family each; absent is every address of both. */
  address?: string | undefined;
  /** Absent or 0 lets the kernel choose. For ICMP it is the echo identifier. */
  port?: number | undefined;
  /** `icmp` is an unprivileged ping socket, whose packets begin at the ICMP header. */
  protocol?: 'udp' | 'icmp';
  /** In place of the three above: a packet socket, whose packets are one link's whole frames. */
  link?: LinkOptions;
  /** 255 unless given. */
  ttl?: number;
  /** Many peers will send here, so ask for deep queues. */
  busy?: boolean;
  /** Packets need not tell their TOS, their destination or their interface, which saves time. */
  terse?: boolean;
  /** Whether its packets want transmit stamps seldom changes, which makes them cheaper. */
  steady?: boolean;
}

export interface LinkOptions {
  name: string;
  index: number;
  /** A classic BPF program that picks the frames to receive. */
  filter: readonly [code: number, ifTrue: number, ifFalse: number, operand: number][];
}

/**
 * How soon a socket is to be read. Its queue must have room for what comes meanwhile.
 *
 * - `prompt`: a packet wakes the thread.
 * - `lazy`: when the thread is awake for something else.
 * - `resting`: every second or so, which holds `drainedUntil` back as long.
 */
export type Urgency = 'prompt' | 'lazy' | 'resting';

/** Objects passed to these callbacks are reused: copy what must outlive the call. */
export interface SocketListener {
  onPacket(packet: Packet): void;
  /** This host dropped so many more packets because the receive queue was full. */
  onDrops(count: number): void;
  /** The packet with this tag never left. Comes after `send` has returned; `code` is as EPERM. */
  onSendError(tag: number, code: string): void;
  /** When the kernel sent a packet that had `wantsTransmitStamp`. It may never come. */
  onTransmitStamp?(tag: number, time: WallTime): void;
  /** The same by the NIC's own clock, where the NIC stamps this socket's packets. */
  onHardwareTransmitStamp?(tag: number, stamp: HardwareStamp): void;
  /**
   * An ICMP error came back, such as ECONNREFUSED for a closed port. Having this callback also
   * makes a drop in this host's transmit queue an `onSendError`, so senders should have it.
   */
  onNetworkError?(code: string): void;
  /** `prompt` unless given. The driver looks at it whenever it has read the socket. */
  readonly urgency?: Urgency;
}

export interface Socket {
  readonly local: Endpoint;
  /**
   * Sends at once and fills in `outgoing.time`; the caller may then reuse `outgoing`. False if it
   * is already known to have failed. Every failure also comes to `onSendError`.
   */
  send(outgoing: Outgoing): boolean;
  /** Hands over the transmit stamps that have come. It may be called from `onPacket`. */
  readStamps?(): void;
  /** Hands over what waits in a socket that is not `prompt`. No callback may call it. */
  catchUp?(): void;
  /** No callback comes after this. It may be called from one, and more than once. */
  close(): void;
}
