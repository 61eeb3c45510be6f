import { CannotConnect, NoAnswer } from '../../control/index.js';

/** A wait is `leastMs` and this share of the time for which tries have failed, up to `mostMs`. */
const paces = {
  /** No server was reached, so a try costs no server anything. */
  unreached: { leastMs: 150, share: 1 / 100, mostMs: 2000 },
  refused: { leastMs: 250, share: 1 / 10, mostMs: 15_000 },
};

/**
 * The waits between tries. A wait leaves open when the trouble ended, so it is kept to a small share
 * of the trouble's length. Waits are jittered, so that agents do not retry in step.
 */
export class RetryPace {
  private failingSinceMs: number | undefined;

  /** Counts a failure and returns how long to wait before the next try. */
  nextMs(error: unknown): number {
    const nowMs = performance.now();
    const failingMs = nowMs - (this.failingSinceMs ??= nowMs);
    const cause = (error instanceof Error && error.cause) || error;
    // That try has waited for seconds already.
    if (cause instanceof NoAnswer) return 0;
    const { leastMs, share, mostMs } =
      paces[cause instanceof CannotConnect ? 'unreached' : 'refused'];
    return Math.min(leastMs + failingMs * share, mostMs) * (1 - Math.random() / 5);
  }

  reset(): void {
    this.failingSinceMs = undefined;
  }
}
