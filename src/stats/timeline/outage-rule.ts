import { type AnalysisSettings, nsPerSecond } from '../common/stream-profile.js';

/** Slow probes make an outage with this many misses, if those last long enough. */
const slowMissedProbes = 3;
/** Long enough is this much for each of `missedProbes`: ten seconds by default. */
const slowNsPerMissedProbe = 2 * nsPerSecond;

/** A run of misses that random loss gives more often than this is loss, and no outage. */
const maxChance = 1e-6;
/** The weight of one probe in the recent loss rate. */
const rateGain = 1 / 32;
/** With this bound, 28 misses in a row are beyond chance on any path. */
const maxLossRate = 0.6;

/** Tells an outage from packet loss, by the probes that were missed in a row. */
export class OutageRule {
  /** Once true, this stays true until a probe is answered, over any number of runs and attempts. */
  isOutage = false;
  private missed = 0;
  private lengthNs = 0;
  /** The share of recent probes that were missed outside of outages. */
  private lossRate = 0;

  constructor(private readonly settings: Pick<AnalysisSettings, 'missedProbes' | 'minTimeoutNs'>) {}

  answered(): void {
    if (this.missed > 0 && !this.isOutage) {
      this.lossRate = 1 - (1 - this.lossRate) * (1 - rateGain) ** this.missed;
    }
    this.lossRate *= 1 - rateGain;
    this.isOutage = false;
    this.missed = this.lengthNs = 0;
  }

  miss(): void {
    this.missed++;
    this.extend(0);
  }

  /** The misses so far stand for this much more time. */
  extend(durationNs: number): void {
    this.lengthNs += durationNs;
    this.isOutage ||= this.isLongEnough() && this.isBeyondChance();
  }

  private isLongEnough(): boolean {
    const { missedProbes, minTimeoutNs } = this.settings;
    if (this.lengthNs < minTimeoutNs) return false;
    if (this.missed >= missedProbes) return true;
    return this.missed >= slowMissedProbes && this.lengthNs >= missedProbes * slowNsPerMissedProbe;
  }

  private isBeyondChance(): boolean {
    return Math.min(this.lossRate, maxLossRate) ** this.missed <= maxChance;
  }
}
