import { setTimeout } from 'node:timers/promises';

// Node fires a timer that is longer than this at once.
const longestTimerMs = 2 ** 31 - 1;

/** Waits for any length of time, even for ever. An abort ends the wait early and is no error. */
export async function pause(durationMs: number, signal: AbortSignal): Promise<void> {
  for (let leftMs = durationMs; leftMs > 0 && !signal.aborted; leftMs -= longestTimerMs) {
    await setTimeout(Math.min(leftMs, longestTimerMs), undefined, { signal }).catch(() => {});
  }
}

/** Waits that double after each failure, jittered so that agents do not retry in step. */
export class Backoff {
  private failures = 0;

  constructor(
    private readonly firstMs = 250,
    private readonly longestMs = 15_000,
  ) {}

  /** Counts a failure and returns how long to wait before the next try. */
  nextMs(): number {
    const ceilingMs = Math.min(this.longestMs, this.firstMs * 2 ** this.failures++);
    return ceilingMs * (0.5 + Math.random() / 2);
  }

  reset(): void {
    this.failures = 0;
  }
}
