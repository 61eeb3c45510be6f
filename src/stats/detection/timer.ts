/** All in one unit of time, which is also that of the samples. */
export interface TimerLimits {
  /** The timeout before any sample. */
  readonly initial: number;
  readonly floor: number;
  readonly ceiling: number;
  /** The clock granularity, G. */
  readonly granularity: number;
}

/** An estimate of how long an answer may take, backed off as RFC 8961 section 4 requires. */
export abstract class RetransmissionTimer {
  #estimate = NaN;
  #backoff = 1;

  constructor(protected readonly limits: TimerLimits) {
    this.#estimate = limits.initial;
  }

  get timeout(): number {
    const { floor, ceiling } = this.limits;
    return Math.min(Math.max(this.#estimate, floor) * this.#backoff, ceiling);
  }

  /** Takes an unambiguous round-trip time, and removes any backoff. */
  sample(rtt: number, samplesInFlight = 1): void {
    this.#estimate = this.estimate(rtt, samplesInFlight);
    this.#backoff = 1;
  }

  /** Doubles the timeout after an expiry. */
  backOff(): void {
    if (this.timeout < this.limits.ceiling) this.#backoff *= 2;
  }

  protected abstract estimate(rtt: number, samplesInFlight: number): number;
}
