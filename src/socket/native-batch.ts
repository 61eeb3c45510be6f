import type { Addon } from './addon.js';
import type { ClockWatch } from './clock-watch.js';
import { HardwareStamp, monotonicNow, readWallClock, WallTime } from './clock.js';
import type { Endpoint } from './endpoint.js';
import { MAX_PACKET_LENGTH, Packet } from './packet.js';
import {
  BATCH_SIZE,
  readEndpoint,
  readTime,
  RECORD_WORDS,
  recordField,
  wordAt,
} from './shared-arrays.js';

/** An entry of a socket's error queue: an ICMP error, or with `error` 0 a transmit stamp. */
class Notice {
  error = 0;
  stampId = 0;
  readonly time = new WallTime();
  readonly hardware = new HardwareStamp();
}

/** Reads the records that the addon has just filled into objects that are made once. */
export class NativeBatch {
  /** No packet is dated before this monotonic time, whatever a clock step did to its stamp. */
  earliestArrival = 0;
  /** Of the last packet that was asked for. */
  latestArrival = 0;
  private readonly records: Int32Array;
  private readonly notices: Int32Array;
  private readonly packets: Packet[] = [];
  private readonly reusedNotice = new Notice();

  constructor(
    private readonly addon: Pick<Addon, 'records' | 'notices' | 'payloads'>,
    private readonly clock: ClockWatch,
  ) {
    this.records = new Int32Array(addon.records);
    this.notices = new Int32Array(addon.notices);
  }

  packet(index: number, local: Endpoint): Packet {
    const { records } = this;
    const at = index * RECORD_WORDS;
    const packet = (this.packets[index] ??= this.packetInSlot(index));
    readEndpoint(records, at + recordField.from, packet.from);
    readEndpoint(records, at + recordField.to, packet.to);
    if (packet.to.isUnspecified) packet.to.copyFrom(local);
    packet.to.port = local.port;
    packet.length = wordAt(records, at + recordField.length);
    packet.ttl = wordAt(records, at + recordField.ttl);
    packet.tos = wordAt(records, at + recordField.tos);
    packet.toGroup = wordAt(records, at + recordField.toGroup) !== 0;
    packet.interfaceIndex = wordAt(records, at + recordField.interface);
    readHardwareStamp(records, at, packet.hardware);

    packet.kernelStamped = readTime(records, at + recordField.software, packet.time);
    if (!packet.kernelStamped) readWallClock(packet.time);
    const arrivedAt = packet.kernelStamped
      ? Math.min(this.clock.toMonotonic(packet.time), this.clock.checkedAt)
      : monotonicNow();
    packet.arrivedAt = this.latestArrival = Math.max(arrivedAt, this.earliestArrival);
    return packet;
  }

  notice(index: number): Notice {
    const { notices: records, reusedNotice: notice } = this;
    const at = index * RECORD_WORDS;
    notice.error = wordAt(records, at + recordField.error);
    notice.stampId = wordAt(records, at + recordField.stampId);
    readTime(records, at + recordField.software, notice.time);
    readHardwareStamp(records, at, notice.hardware);
    return notice;
  }

  private packetInSlot(index: number): Packet {
    const { payloads } = this.addon;
    const offset = (index * payloads.byteLength) / BATCH_SIZE;
    return new Packet(Buffer.from(payloads, offset, MAX_PACKET_LENGTH));
  }
}

function readHardwareStamp(records: Int32Array, at: number, stamp: HardwareStamp): void {
  const isStamped = readTime(records, at + recordField.hardware, stamp.time);
  stamp.clock = isStamped ? wordAt(records, at + recordField.interface) : 0;
}
