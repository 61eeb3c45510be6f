import { monotonicNowNs } from '../../socket/index.js';
import { nsPerMs } from '../../stats/index.js';

export interface HostClocks {
  /** The clock that the events of streams are on. */
  monotonicNs(): number;
  wallMs(): number;
}

/** A time line without a stream, whose time only this clock makes pass. */
export interface IdleLine {
  tick(): void;
  stalled(fromNs: number, toNs: number): void;
}

const systemClocks: HostClocks = { monotonicNs: monotonicNowNs, wallMs: () => Date.now() };

const tickMs = 250;
/** A tick that is later than this shows that the process has not run. */
const maxLatenessNs = 1000 * nsPerMs;

/** Moves the time lines that have no stream, and notices when this process has been stalled. */
export class LineClock {
  /** When the last stall ended. */
  resumedAtNs = -Infinity;
  private readonly idle = new Set<IdleLine>();
  private seenAtNs = Infinity;
  private timer: NodeJS.Timeout | undefined;

  constructor(readonly host: HostClocks = systemClocks) {}

  /** The monotonic time. A stall that has just ended is announced first. */
  nowNs(): number {
    const nowNs = this.host.monotonicNs();
    const dueAtNs = this.seenAtNs + tickMs * nsPerMs;
    this.seenAtNs = nowNs;
    if (this.timer && nowNs - dueAtNs > maxLatenessNs) {
      this.resumedAtNs = nowNs;
      for (const line of this.idle) line.stalled(dueAtNs, nowNs);
    }
    return nowNs;
  }

  add(line: IdleLine): void {
    this.idle.add(line);
  }

  /** Begins to tick, unless it does already. */
  start(): void {
    if (this.timer) return;
    this.seenAtNs = this.host.monotonicNs();
    this.timer = setInterval(() => this.tick(), tickMs).unref();
  }

  remove(line: IdleLine): void {
    this.idle.delete(line);
  }

  tick(): void {
    this.nowNs();
    for (const line of this.idle) line.tick();
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }
}
