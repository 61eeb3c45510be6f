import { HardwareStamp, WallTime } from './clock.js';
import { Endpoint } from './endpoint.js';

/** No UDP payload is longer. */
export const maxPacketLength = 65_535;

/** The value of a header field that the driver cannot read. */
export const unknownField = -1;

/**
 * A received datagram, from offset 0 of `bytes`. Octets past `length` are left from older packets.
 */
export class Packet {
  readonly view: DataView;
  length = 0;
  readonly from = new Endpoint();
  /** The packet's destination, or the socket's own address if the driver cannot tell. */
  readonly to = new Endpoint();
  /** The packet was sent to a broadcast or multicast address. */
  isToGroup = false;
  interfaceIndex = 0;
  ttl = unknownField;
  /** The DSCP in the upper six bits and ECN in the lower two. */
  tos = unknownField;
  /** 0 for IPv4. */
  flowLabel = unknownField;
  /** The arrival time, by the wall clock. */
  readonly time = new WallTime();
  /** True if the kernel took `time`; false if this process did, on reading the packet. */
  kernelStamped = false;
  /** `time` on the monotonic clock. */
  arrivedAtNs = 0;
  readonly hardware = new HardwareStamp();

  constructor(readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }
}

/** How to write a time as two big-endian 32-bit words. */
export interface ClockFormat {
  /** Added to Unix seconds, modulo 2^32. */
  readonly epochOffsetSeconds: number;
  /** The second word counts 2^-32 s, rounded up, if true; nanoseconds if false. */
  readonly binaryFraction: boolean;
}

/** Writes a time as the addon's `send` does, for a packet whose clock the addon does not write. */
export function writeClock(
  bytes: Buffer,
  offset: number,
  time: WallTime,
  format: ClockFormat,
): void {
  const { seconds, nanoseconds } = time;
  const fraction = format.binaryFraction ? Math.ceil((nanoseconds * 2 ** 32) / 1e9) : nanoseconds;
  bytes.writeUInt32BE((seconds + format.epochOffsetSeconds) >>> 0, offset);
  bytes.writeUInt32BE(fraction, offset + 4);
}

/** A datagram to send. Create it once, and fill it in again for each packet. */
export class OutgoingPacket {
  length = 0;
  to = new Endpoint();
  /** The source address, for a socket that is bound to the wildcard address. */
  from: Endpoint | undefined = undefined;
  tos = 0;
  /** An IPv6 packet has Flow Label 0, whatever this host would give it. See `requireZeroFlowLabel`. */
  omitsFlowLabel = false;
  /** The driver writes the clock here right before the system call, if `clockFormat` is set. */
  clockOffset = 0;
  clockFormat: ClockFormat | undefined = undefined;
  /** Any number, which identifies this packet in `onTransmitStamp` and `onSendError`. */
  tag = 0;
  wantsTransmitStamp = false;
  /**
   * Allows a reply that is built in its request's buffer to wait until the rest of a full batch has
   * been delivered. `send` then returns false and sets no `time`, and this callback gets the tag
   * once the reply has left.
   */
  onSentLater: ((tag: number) => void) | undefined = undefined;
  /** Set by `send`: the clock right before the system call. */
  readonly time = new WallTime();

  constructor(public bytes: Buffer) {}
}
