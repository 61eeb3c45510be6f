// What passes between the main thread and a packet thread.

export type Command =
  | { verb: 'ping' }
  | { verb: 'open'; task: number; kind: string; options: unknown }
  | { verb: 'call'; task: number; method: string; args: unknown[] }
  | { verb: 'close'; task: number };

/** Each command gets one, in order. */
export type Answer =
  { value: unknown } | { failure: { message: string; code: string | undefined } };

export interface Batch {
  /** Probe events, as probe-events.ts lays them out. They happened before the answers. */
  events: Int32Array;
  /** Every packet that arrived before this monotonic time is in this batch or an earlier one. */
  watermark: number;
  answers: Answer[];
}

/** The few facts that each thread must be able to read while the other is stuck. */
export class SharedState {
  /** Each has one writer, and an aligned double is written whole. */
  private readonly cells: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(32)) {
    this.cells = new Float64Array(buffer);
  }

  /** The monotonic time at which the packet thread last finished a round. */
  get heartbeat(): number {
    return this.cells[0] ?? 0;
  }

  set heartbeat(time: number) {
    this.cells[0] = time;
  }

  /** The watermark that some sink waits for; Infinity if none does. */
  get wantedWatermark(): number {
    return this.cells[1] ?? 0;
  }

  set wantedWatermark(time: number) {
    this.cells[1] = time;
  }

  /** The size of all the events that the main thread has replayed. */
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
