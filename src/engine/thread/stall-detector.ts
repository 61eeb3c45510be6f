import type { Driver, Packet } from '../../socket/index.js';

/** The driver ends an iteration of its loop at least this often. */
const maxSleepNs = 1e9;
/** Lateness up to here is ordinary scheduling, and beyond it a stall. */
const maxJitterNs = 100e6;

/**
 * When a packet's timeout begins. If the thread stalled in mid-send, the packet may have left late.
 */
export const departureTimeNs = (beforeSendNs: number, afterSendNs: number): number =>
  afterSendNs - beforeSendNs > maxJitterNs ? afterSendNs : beforeSendNs;

/**
 * Notices that the thread has not run for a while, as after SIGSTOP. Without the kernel's stamps,
 * packets that queued meanwhile would seem to have arrived late.
 */
export class StallDetector {
  private expectedAtNs = Infinity;
  private resumedAtNs = 0;

  constructor(private readonly driver: Pick<Driver, 'drainedUntilNs'>) {}

  /** An iteration of the loop ends, and the next is due by `deadlineNs`. */
  iterationEnded(nowNs: number, deadlineNs: number): void {
    this.check(nowNs);
    this.expectedAtNs = Math.min(Math.max(deadlineNs, nowNs), nowNs + maxSleepNs);
  }

  /** When a packet arrived or, if a stall hides that, the earliest that it can have arrived. */
  arrivalTimeNs({ kernelStamped, arrivedAtNs }: Packet): number {
    if (kernelStamped) return arrivedAtNs;
    this.check(arrivedAtNs);
    return this.driver.drainedUntilNs < this.resumedAtNs ? this.driver.drainedUntilNs : arrivedAtNs;
  }

  private check(nowNs: number): void {
    if (nowNs - this.expectedAtNs > maxJitterNs) this.resumedAtNs = this.expectedAtNs = nowNs;
  }
}
