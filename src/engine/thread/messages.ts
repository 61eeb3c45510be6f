// What passes between the main thread and a packet thread.

export type ThreadCommand =
  | { verb: 'ping' }
  | { verb: 'open'; task: number; type: string; options: unknown }
  | { verb: 'call'; task: number; method: string; args: unknown[] }
  | { verb: 'close'; task: number };

/** Every command is answered once, in the order of the commands. */
export type CommandAnswer =
  { value: unknown } | { failure: { message: string; code: string | undefined } };

export interface Batch {
  /** Probe events, as probe-events.ts lays them out. They happened before the answers. */
  events: Int32Array;
  /** Every packet that arrived before this monotonic time is in this batch or an earlier batch. */
  watermarkNs: number;
  answers: CommandAnswer[];
}

/** The few facts that each thread must be able to read while the other is stuck. */
export class SharedState {
  /** No lock is needed: each cell has one writer, and an aligned double is written whole. */
  private readonly cells: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(32)) {
    this.cells = new Float64Array(buffer);
  }

  /** The monotonic time at which the packet thread last finished an iteration of its loop. */
  get heartbeatNs(): number {
    return this.cells[0] ?? 0;
  }

  set heartbeatNs(timeNs: number) {
    this.cells[0] = timeNs;
  }

  /** The earliest watermark that a sink waits for; Infinity if no sink waits. */
  get wantedWatermarkNs(): number {
    return this.cells[1] ?? 0;
  }

  set wantedWatermarkNs(timeNs: number) {
    this.cells[1] = timeNs;
  }

  /** The size of all the events that the main thread has dispatched. */
  get takenBytes(): number {
    return this.cells[2] ?? 0;
  }

  set takenBytes(bytes: number) {
    this.cells[2] = bytes;
  }

  /** The share of its time that the packet thread has lately been awake; NaN if it cannot tell. */
  get busyShare(): number {
    return this.cells[3] ?? NaN;
  }

  set busyShare(share: number) {
    this.cells[3] = share;
  }
}
