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
  events: Float64Array<ArrayBuffer>;
  /** Every packet that arrived before this monotonic time is in this batch or an earlier one. */
  watermark: number;
  answers: Answer[];
}

const heartbeat = 0;
const unreadKibibytes = 1;
const awaitsReplies = 2;
const hasStreams = 3;

/** The few facts that must be readable while the other thread is stuck. */
export class SharedState {
  private readonly cells: Int32Array;

  constructor(readonly buffer = new SharedArrayBuffer(16)) {
    this.cells = new Int32Array(buffer);
  }

  /** When the packet thread last finished a round, in monotonic seconds. */
  get heartbeat(): number {
    return Atomics.load(this.cells, heartbeat);
  }

  set heartbeat(seconds: number) {
    Atomics.store(this.cells, heartbeat, seconds);
  }

  /** Whether any sink needs to see time pass. */
  get hasStreams(): boolean {
    return Atomics.load(this.cells, hasStreams) === 1;
  }

  set hasStreams(value: boolean) {
    Atomics.store(this.cells, hasStreams, Number(value));
  }

  /** Whether some probe is in flight, so that its sink needs to see it pass finely. */
  get awaitsReplies(): boolean {
    return Atomics.load(this.cells, awaitsReplies) === 1;
  }

  set awaitsReplies(value: boolean) {
    Atomics.store(this.cells, awaitsReplies, Number(value));
  }

  /** The size of the events that the main thread has yet to take. */
  get unreadBytes(): number {
    return Atomics.load(this.cells, unreadKibibytes) * 1024;
  }

  posted({ events }: Batch): void {
    Atomics.add(this.cells, unreadKibibytes, Math.ceil(events.byteLength / 1024));
  }

  taken({ events }: Batch): void {
    Atomics.sub(this.cells, unreadKibibytes, Math.ceil(events.byteLength / 1024));
  }
}
