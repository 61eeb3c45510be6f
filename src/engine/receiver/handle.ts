import { packetRecord, type PacketRecord } from '../../wire/owamp/packet-record.js';
import type { TaskHandle } from '../task-handle.js';
import { entryFlag, entrySize, type Expected, type Intake, type ReceiverTask } from './task.js';

/** A packet record. One of our own receiver's also has what Fetch-Session cannot carry. */
export interface Arrival extends PacketRecord {
  local?: { isKernelStamped: boolean; tos: number | undefined };
}

/** An OWAMP receiver's bound socket on a packet thread, good for one test session. */
export class Receiver {
  constructor(private readonly task: TaskHandle<ReceiverTask>) {}

  get port(): number {
    return this.task.opened.port;
  }

  start(expected: Expected): Promise<void> {
    return this.task.call('start', expected);
  }

  /** What has come since the last call, in order of arrival. */
  async take(): Promise<Omit<Intake, 'entries'> & { arrivals: Iterable<Arrival> }> {
    const { entries, ...rest } = await this.task.call('take');
    return { ...rest, arrivals: arrivalsIn(Buffer.from(entries.buffer)) };
  }

  /** Resolves once the port is free. */
  close(): Promise<void> {
    return this.task.close();
  }
}

function* arrivalsIn(entries: Buffer): Generator<Arrival> {
  for (let at = 0; at < entries.length; at += entrySize) {
    const arrival: Arrival = packetRecord.decode(entries.subarray(at));
    const flags = entries.readUInt8(at + packetRecord.size);
    arrival.local = {
      isKernelStamped: (flags & entryFlag.kernelStamped) !== 0,
      tos: flags & entryFlag.hasHeader ? entries.readUInt8(at + packetRecord.size + 1) : undefined,
    };
    yield arrival;
  }
}
