import type { Addon } from './addon.js';
import {
  HardwareStamp,
  monotonicNowNs,
  readWallClock,
  WallTime,
  type ClockWatch,
} from './clock.js';
import type { Endpoint } from './endpoint.js';
import { maxPacketLength, Packet } from './packet.js';
import {
  batchSize,
  readEndpoint,
  readWallTime,
  recordWords,
  RecordField,
  wordAt,
} from './shared-arrays.js';

/** An entry of a socket's error queue: an ICMP error, or with `error` 0 a transmit stamp. */
class ErrorQueueEntry {
  error = 0;
  stampId = 0;
  readonly time = new WallTime();
  readonly hardware = new HardwareStamp();
}

/** Decodes the records that the addon has just filled, into objects that are reused. */
export class BatchReader {
  /** No packet is dated before this monotonic time, whatever a clock step did to its stamp. */
  earliestArrivalNs = 0;
  /** The arrival time of the packet that was decoded last. */
  latestArrivalNs = 0;
  private readonly packetRecords: Int32Array;
  private readonly errorRecords: Int32Array;
  private readonly packets: Packet[] = [];
  private readonly reusedEntry = new ErrorQueueEntry();

  constructor(
    private readonly addon: Pick<Addon, 'packetRecords' | 'errorRecords' | 'payloads'>,
    private readonly clock: ClockWatch,
  ) {
    this.packetRecords = new Int32Array(addon.packetRecords);
    this.errorRecords = new Int32Array(addon.errorRecords);
  }

  packet(index: number, local: Endpoint): Packet {
    const { packetRecords: records } = this;
    const offset = index * recordWords;
    const packet = (this.packets[index] ??= this.packetInSlot(index));
    readEndpoint(records, offset + RecordField.from, packet.from);
    readEndpoint(records, offset + RecordField.to, packet.to);
    if (packet.to.isUnspecified) packet.to.copyFrom(local);
    packet.to.port = local.port;
    packet.length = wordAt(records, offset + RecordField.length);
    packet.ttl = wordAt(records, offset + RecordField.ttl);
    packet.tos = wordAt(records, offset + RecordField.tos);
    packet.flowLabel = wordAt(records, offset + RecordField.flowLabel);
    packet.isToGroup = wordAt(records, offset + RecordField.isGroupAddressed) !== 0;
    packet.interfaceIndex = wordAt(records, offset + RecordField.interface);
    readHardwareStamp(records, offset, packet.hardware);

    packet.kernelStamped = readWallTime(records, offset + RecordField.software, packet.time);
    if (!packet.kernelStamped) readWallClock(packet.time);
    const arrivedAtNs = packet.kernelStamped
      ? Math.min(this.clock.toMonotonicNs(packet.time), this.clock.checkedAtNs)
      : monotonicNowNs();
    packet.arrivedAtNs = this.latestArrivalNs = Math.max(arrivedAtNs, this.earliestArrivalNs);
    return packet;
  }

  /** The length of the batch's first `count` packets together. */
  octetsOf(count: number): number {
    let octets = 0;
    for (let index = 0; index < count; index++) {
      octets += wordAt(this.packetRecords, index * recordWords + RecordField.length);
    }
    return octets;
  }

  errorEntry(index: number): ErrorQueueEntry {
    const { errorRecords: records, reusedEntry: entry } = this;
    const offset = index * recordWords;
    entry.error = wordAt(records, offset + RecordField.error);
    entry.stampId = wordAt(records, offset + RecordField.stampId);
    readWallTime(records, offset + RecordField.software, entry.time);
    readHardwareStamp(records, offset, entry.hardware);
    return entry;
  }

  private packetInSlot(index: number): Packet {
    const { payloads } = this.addon;
    const offset = (index * payloads.byteLength) / batchSize;
    return new Packet(Buffer.from(payloads, offset, maxPacketLength));
  }
}

function readHardwareStamp(records: Int32Array, offset: number, stamp: HardwareStamp): void {
  const isStamped = readWallTime(records, offset + RecordField.hardware, stamp.time);
  stamp.clock = isStamped ? wordAt(records, offset + RecordField.interface) : 0;
}
