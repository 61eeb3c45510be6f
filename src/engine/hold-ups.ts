import type { Driver, Packet } from '../socket/index.js';

const longestSleep = 1e9;
const longestJitter = 100e6;

/** When a packet's timeout begins. If the thread was held up in mid-send, it may have left late. */
export const departureOf = (beforeSend: number, afterSend: number): number =>
  afterSend - beforeSend > longestJitter ? afterSend : beforeSend;

/**
 * Notices that the thread has not run for a while, as after SIGSTOP. Without the kernel's stamps,
 * packets that queued meanwhile would seem to have arrived late.
 */
export class HoldUps {
  private expectedAt = Infinity;
  private resumedAt = 0;

  constructor(private readonly driver: Pick<Driver, 'drainedUntil'>) {}

  /** A round ends, and the next is due by `deadline`. */
  roundEnded(now: number, deadline: number): void {
    this.check(now);
    this.expectedAt = Math.min(Math.max(deadline, now), now + longestSleep);
  }

  /** When a packet arrived or, if that is hidden, the earliest that it can have. */
  arrivalOf({ kernelStamped, arrivedAt }: Packet): number {
    if (kernelStamped) return arrivedAt;
    this.check(arrivedAt);
    return this.driver.drainedUntil < this.resumedAt ? this.driver.drainedUntil : arrivedAt;
  }

  private check(now: number): void {
    if (now - this.expectedAt > longestJitter) this.resumedAt = this.expectedAt = now;
  }
}
