/** How long packets may lie in a socket that rests. */
const USUAL_REST = 700e6;
const REST_UNDER_STRAIN = 1500e6;

/** Those that are due within one step are read together. */
const STEP = 1e6;
/** Reading that is further behind is not made up for. */
const LONGEST_ARREARS = 20e6;

/**
 * Sockets that epoll does not watch, to be read in turn and at an even pace. Packets keep their
 * kernel stamps while they wait, and several cost little more to read than one.
 */
export class RestingSockets<Socket> {
  private readonly sockets: Socket[] = [];
  private readonly times: number[] = [];
  private first = 0;
  private nextAt = -Infinity;

  constructor(private readonly load: { readonly isStrained: boolean }) {}

  /** Each has been read up to this monotonic time. */
  get readUntil(): number {
    return this.size > 0 ? (this.times[this.first] ?? Infinity) : Infinity;
  }

  /** When the next is to be read; Infinity if none rests. */
  get deadline(): number {
    const { readUntil } = this;
    // The pace slackens as sockets leave, which must not keep the last of them waiting.
    const latest = readUntil + 1.25 * this.rest;
    const dueAt = Math.min(Math.max(this.nextAt, readUntil + USUAL_REST / 2), latest);
    return Math.ceil(dueAt / STEP) * STEP;
  }

  /** `readUntil` must never be earlier than the last one given. */
  add(socket: Socket, readUntil: number): void {
    this.sockets.push(socket);
    this.times.push(readUntil);
  }

  take(now: number): Socket | undefined {
    this.nextAt =
      Math.min(Math.max(this.nextAt, now - LONGEST_ARREARS), now) + this.rest / this.size;
    const socket = this.sockets[this.first++];
    if (this.first >= this.size) {
      for (const list of [this.sockets, this.times]) list.splice(0, this.first);
      this.first = 0;
    }
    return socket;
  }

  private get rest(): number {
    return this.load.isStrained ? REST_UNDER_STRAIN : USUAL_REST;
  }

  private get size(): number {
    return this.sockets.length - this.first;
  }
}
