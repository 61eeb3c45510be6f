import { packetRecord, type PacketRecord } from '../../wire/owamp/packet-record.js';
import type { TaskHandle } from '../thread/thread-handle.js';
import {
  EntryFlag,
  entrySize,
  type ExpectedPackets,
  type ReceivedPackets,
  type ReceiverTask,
} from './receiver-task.js';

/** A packet record. A record from this host's receiver also has what Fetch-Session cannot carry. */
export interface Arrival extends PacketRecord {
  local?: { isKernelStamped: boolean; tos: number | undefined };
}

/** An OWAMP receiver's bound socket on a packet thread, good for one test session. */
export class Receiver {
  constructor(private readonly task: TaskHandle<ReceiverTask>) {}

  get port(): number {
    return this.task.opened.port;
  }

  start(expected: ExpectedPackets): Promise<void> {
    return this.task.call('start', expected);
  }

  /** What has come since the last call, in order of arrival. */
  async take(): Promise<Omit<ReceivedPackets, 'entries'> & { arrivals: Iterable<Arrival> }> {
    const { entries, ...rest } = await this.task.call('take');
    return { ...rest, arrivals: arrivalsIn(Buffer.from(entries.buffer)) };
  }

  /** Resolves once the port is free. */
  close(): Promise<void> {
    return this.task.close();
  }
}

function* arrivalsIn(entries: Buffer): Generator<Arrival> {
  for (let offset = 0; offset < entries.length; offset += entrySize) {
    const arrival: Arrival = packetRecord.decode(entries.subarray(offset));
    const flags = entries.readUInt8(offset + packetRecord.size);
    arrival.local = {
      isKernelStamped: (flags & EntryFlag.kernelStamped) !== 0,
      tos:
        flags & EntryFlag.hasHeader ? entries.readUInt8(offset + packetRecord.size + 1) : undefined,
    };
    yield arrival;
  }
}
