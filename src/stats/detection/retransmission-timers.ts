// Adaptive timeouts, which both the liveness detector and the TCP replay use.

/** A time in the caller's own unit: nanoseconds for probes, and seconds in the TCP replay. */
export type CallerTime = number;

export interface TimerLimits {
  /** The timeout before any sample. */
  readonly initial: CallerTime;
  readonly floor: CallerTime;
  readonly ceiling: CallerTime;
  /** The clock granularity, G. */
  readonly granularity: CallerTime;
}

/** An estimate of how long an answer may take, backed off as RFC 8961 section 4 requires. */
export abstract class RetransmissionTimer {
  private latestEstimate = NaN;
  private backoffFactor = 1;

  constructor(protected readonly limits: TimerLimits) {
    this.latestEstimate = limits.initial;
  }

  get timeout(): CallerTime {
    const { floor, ceiling } = this.limits;
    return Math.min(Math.max(this.latestEstimate, floor) * this.backoffFactor, ceiling);
  }

  /** Takes an unambiguous round-trip time, and removes any backoff. */
  sample(rtt: CallerTime, samplesInFlight = 1): void {
    this.latestEstimate = this.estimate(rtt, samplesInFlight);
    this.backoffFactor = 1;
  }

  /** Doubles the timeout after an expiry. */
  backOff(): void {
    if (this.timeout < this.limits.ceiling) this.backoffFactor *= 2;
  }

  protected abstract estimate(rtt: CallerTime, samplesInFlight: number): number;
}

const alpha = 1 / 8;
const beta = 1 / 4;
const k = 4;

/** TCP's standard timer (RFC 6298 section 2). */
export class Rfc6298Timer extends RetransmissionTimer {
  private smoothed = NaN;
  private variation = NaN;

  protected estimate(rtt: CallerTime): number {
    if (Number.isNaN(this.smoothed)) {
      this.smoothed = rtt;
      this.variation = rtt / 2;
    } else {
      this.variation = (1 - beta) * this.variation + beta * Math.abs(this.smoothed - rtt);
      this.smoothed = (1 - alpha) * this.smoothed + alpha * rtt;
    }
    return this.smoothed + Math.max(this.limits.granularity, k * this.variation);
  }
}

/** The paper's fader F and largest booster, by how often the sender takes a sample. */
const tunings = {
  'every-packet': { fader: 16, maxBooster: 0.5 },
  'once-a-flight': { fader: 24, maxBooster: 1 },
};
const initialBooster = 0.25;

/**
 * The Peak-Hopper timer (Ekström and Ludwig, section III), which jumps above each peak of the
 * round-trip time and then decays.
 */
export class PeakHopperTimer extends RetransmissionTimer {
  private readonly tuning: { fader: number; maxBooster: number };
  private samples = 0;
  private previous = NaN;
  private booster = initialBooster;
  private rto: CallerTime = NaN;

  constructor(limits: TimerLimits, sampling: keyof typeof tunings = 'every-packet') {
    super(limits);
    this.tuning = tunings[sampling];
  }

  protected estimate(rtt: CallerTime, samplesInFlight: number): number {
    const rttMax = this.samples === 0 ? rtt : Math.max(rtt, this.previous);
    const rtoMin = rttMax + 2 * this.limits.granularity;
    this.rto = Math.max(this.nextRto(rtt, rttMax, samplesInFlight), rtoMin);
    this.previous = rtt;
    this.samples++;
    return this.rto;
  }

  private nextRto(rtt: CallerTime, rttMax: CallerTime, samplesInFlight: number): number {
    // Section III.C: the first sample is the SYN's, the second the first data segment's.
    if (this.samples === 0) return 3 * rtt;
    if (this.samples === 1) return (1 + initialBooster) * rtt;

    const { fader, maxBooster } = this.tuning;
    const change = rtt > this.previous ? (rtt - this.previous) / this.previous : 0;
    const decay = 1 - 1 / (fader * Math.max(samplesInFlight, 1));
    this.booster = Math.min(Math.max(2 * change, decay * this.booster), maxBooster);
    return Math.max(decay * this.rto, (1 + this.booster) * rttMax);
  }
}
