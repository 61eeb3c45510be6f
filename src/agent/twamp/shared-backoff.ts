import { Backoff } from '../backoff.js';

/** One backoff for many sessions, so that they try again together and can share a connection. */
export class SharedBackoff {
  private readonly backoff = new Backoff();
  private readonly waiting = new Set<() => void>();
  private timer?: NodeJS.Timeout;

  /** Resolves at the next try, or on an abort. */
  wait(signal: AbortSignal): Promise<void> {
    if (signal.aborted) return Promise.resolve();
    this.timer ??= setTimeout(() => this.release(), this.backoff.next());
    return new Promise((resolve) => {
      const leave = (): void => {
        signal.removeEventListener('abort', leave);
        this.waiting.delete(leave);
        if (this.waiting.size === 0) this.cancelTimer();
        resolve();
      };
      signal.addEventListener('abort', leave);
      this.waiting.add(leave);
    });
  }

  /** Makes the next wait a short one again. */
  reset(): void {
    this.backoff.reset();
  }

  /** Ends the present wait now. */
  release(): void {
    for (const leave of this.waiting) leave();
  }

  private cancelTimer(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
