const maxKeys = 10_000;

/** Lets each key fail `burst` times at once, and then once in every `interval` milliseconds. */
export class Throttle {
  /** When each key's failures will all be forgotten; the key that failed longest ago is first. */
  readonly #forgottenAt = new Map<string, number>();

  constructor(
    private readonly burst: number,
    private readonly interval: number,
  ) {}

  /** Milliseconds until the key may try again; 0 if it may now. */
  wait(key: string): number {
    return Math.max(0, this.#debt(key) - (this.burst - 1) * this.interval);
  }

  charge(key: string): void {
    this.#setDebt(key, this.#debt(key) + this.interval);
  }

  refund(key: string): void {
    this.#setDebt(key, this.#debt(key) - this.interval);
  }

  #debt(key: string): number {
    return Math.max(0, (this.#forgottenAt.get(key) ?? 0) - performance.now());
  }

  #setDebt(key: string, debt: number): void {
    this.#forgottenAt.delete(key);
    if (debt > 0) this.#forgottenAt.set(key, performance.now() + debt);
    if (this.#forgottenAt.size <= maxKeys) return;
    const [oldest = key] = this.#forgottenAt.keys();
    this.#forgottenAt.delete(oldest);
  }
}
