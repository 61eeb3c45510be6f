/** Waits that double after each failure, jittered so that agents do not retry in step. */
export class Backoff {
  private failures = 0;

  constructor(
    private readonly firstMs = 250,
    private readonly longestMs = 15_000,
  ) {}

  /** Counts a failure and returns the milliseconds to wait before the next try. */
  next(): number {
    const ceiling = Math.min(this.longestMs, this.firstMs * 2 ** this.failures++);
    return ceiling * (0.5 + Math.random() / 2);
  }

  reset(): void {
    this.failures = 0;
  }
}
