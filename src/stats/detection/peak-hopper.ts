import { RetransmissionTimer, type TimerLimits } from './timer.js';

/** The paper's fader F and largest booster, by how often the sender takes a sample. */
const tunings = {
  'every-packet': { fader: 16, maxBooster: 0.5 },
  'once-a-flight': { fader: 24, maxBooster: 1 },
};
const initialBooster = 0.25;

/** The Peak-Hopper timer (Ekström and Ludwig, section III): it hops to each peak, then decays. */
export class PeakHopperTimer extends RetransmissionTimer {
  readonly #tuning: { fader: number; maxBooster: number };
  #samples = 0;
  #previous = NaN;
  #booster = initialBooster;
  #rto = NaN;

  constructor(limits: TimerLimits, sampling: keyof typeof tunings = 'every-packet') {
    super(limits);
    this.#tuning = tunings[sampling];
  }

  protected estimate(rtt: number, samplesInFlight: number): number {
    const rttMax = this.#samples === 0 ? rtt : Math.max(rtt, this.#previous);
    const rtoMin = rttMax + 2 * this.limits.granularity;
    this.#rto = Math.max(this.#next(rtt, rttMax, samplesInFlight), rtoMin);
    this.#previous = rtt;
    this.#samples++;
    return this.#rto;
  }

  #next(rtt: number, rttMax: number, samplesInFlight: number): number {
    // Section III.C: the first sample is the SYN's, the second the first data segment's.
    if (this.#samples === 0) return 3 * rtt;
    if (this.#samples === 1) return (1 + initialBooster) * rtt;

    const { fader, maxBooster } = this.#tuning;
    const change = rtt > this.#previous ? (rtt - this.#previous) / this.#previous : 0;
    const decay = 1 - 1 / (fader * Math.max(samplesInFlight, 1));
    this.#booster = Math.min(Math.max(2 * change, decay * this.#booster), maxBooster);
    return Math.max(decay * this.#rto, (1 + this.#booster) * rttMax);
  }
}
