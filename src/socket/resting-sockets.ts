/** How long packets may lie in a socket that rests. */
const LONGEST_REST = 700e6;
/** Those that are due within one step are read together. */
const STEP = 1e6;

/**
 * Sockets that epoll does not watch, in the order in which they are to be read. Packets keep their
 * kernel stamps while they wait, and several cost little more to read than one.
 */
export class RestingSockets<Socket> {
  private readonly sockets: Socket[] = [];
  private readonly times: number[] = [];
  private first = 0;

  /** Each has been read up to this monotonic time. */
  get readUntil(): number {
    return this.first < this.times.length ? (this.times[this.first] ?? Infinity) : Infinity;
  }

  /** When the first is to be read; Infinity if none rests. */
  get deadline(): number {
    return Math.ceil((this.readUntil + LONGEST_REST) / STEP) * STEP;
  }

  /** `readUntil` must never be earlier than the last one given. */
  add(socket: Socket, readUntil: number): void {
    this.sockets.push(socket);
    this.times.push(readUntil);
  }

  take(): Socket | undefined {
    const socket = this.sockets[this.first++];
    if (2 * this.first >= this.sockets.length) {
      for (const list of [this.sockets, this.times]) list.splice(0, this.first);
      this.first = 0;
    }
    return socket;
  }
}
