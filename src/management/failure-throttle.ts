const maxKeys = 10_000;

/** A leaky bucket for each key: `burst` failures at once, and then one in every `spacingMs`. */
export class FailureThrottle {
  /** When each key's bucket will be empty. The key that failed longest ago is first. */
  private readonly emptyAtMs = new Map<string, number>();

  constructor(
    private readonly burst: number,
    private readonly spacingMs: number,
  ) {}

  /** How long until the key may try again; 0 if it may at once. */
  waitMs(key: string): number {
    return Math.max(0, this.untilEmptyMs(key) - (this.burst - 1) * this.spacingMs);
  }

  addFailure(key: string): void {
    this.setUntilEmpty(key, this.untilEmptyMs(key) + this.spacingMs);
  }

  removeFailure(key: string): void {
    this.setUntilEmpty(key, this.untilEmptyMs(key) - this.spacingMs);
  }

  private untilEmptyMs(key: string): number {
    return Math.max(0, (this.emptyAtMs.get(key) ?? 0) - performance.now());
  }

  private setUntilEmpty(key: string, durationMs: number): void {
    this.emptyAtMs.delete(key);
    if (durationMs > 0) this.emptyAtMs.set(key, performance.now() + durationMs);
    if (this.emptyAtMs.size <= maxKeys) return;
    const [oldest = key] = this.emptyAtMs.keys();
    this.emptyAtMs.delete(oldest);
  }
}
