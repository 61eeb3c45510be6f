import type { ThreadLoad } from './driver.js';

/** The time between two reads of a polled socket. */
const usualPeriodNs = 700e6;
const overloadedPeriodNs = 1500e6;

/** Sockets that fall due within one tick are read together. */
const tickNs = 1e6;
/** When polling falls further behind than this, it does not hurry to make up the rest. */
const maxCatchUpNs = 20e6;

/**
 * Sockets that epoll does not watch, which are read in turn at an even pace. Packets keep their
 * kernel stamps while they wait, and reading several at once costs little more than reading one.
 */
export class PolledSockets<Socket> {
  private readonly sockets: Socket[] = [];
  private readonly readTimesNs: number[] = [];
  private first = 0;
  private nextAtNs = -Infinity;

  constructor(private readonly load: ThreadLoad) {}

  /** Every polled socket has been read up to this monotonic time. */
  get readUntilNs(): number {
    return this.size > 0 ? (this.readTimesNs[this.first] ?? Infinity) : Infinity;
  }

  /** When the next socket is due to be read; Infinity if there is none. */
  get deadlineNs(): number {
    const { readUntilNs } = this;
    // The pace slows as sockets leave, so this bound keeps the last sockets from waiting too long.
    const latestNs = readUntilNs + 1.25 * this.periodNs;
    const dueAtNs = Math.min(Math.max(this.nextAtNs, readUntilNs + usualPeriodNs / 2), latestNs);
    return Math.ceil(dueAtNs / tickNs) * tickNs;
  }

  /** `readUntilNs` must not decrease from one call to the next. */
  add(socket: Socket, readUntilNs: number): void {
    this.sockets.push(socket);
    this.readTimesNs.push(readUntilNs);
  }

  take(nowNs: number): Socket | undefined {
    this.nextAtNs =
      Math.min(Math.max(this.nextAtNs, nowNs - maxCatchUpNs), nowNs) + this.periodNs / this.size;
    const socket = this.sockets[this.first++];
    if (this.first >= this.size) {
      for (const list of [this.sockets, this.readTimesNs]) list.splice(0, this.first);
      this.first = 0;
    }
    return socket;
  }

  private get periodNs(): number {
    return this.load.isOverloaded ? overloadedPeriodNs : usualPeriodNs;
  }

  private get size(): number {
    return this.sockets.length - this.first;
  }
}
