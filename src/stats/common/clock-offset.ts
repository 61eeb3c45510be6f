import { nsPerMs } from './stream-profile.js';

/** Tolerances for coarse timestamps, and for twice the drift that NTP allows. */
const slackNs = nsPerMs;
const maxDrift = 0.001;
/** A larger offset means a clock that was never set, and a double would lose its nanoseconds. */
const maxOffsetSeconds = 86_400;

/** The range in which one exchange shows the offset to lie. */
interface OffsetBounds {
  lowNs: number;
  highNs: number;
  atNs: number;
}

/**
 * Detects steps in the offset between the sender's and the receiver's clocks. No packet arrives
 * before it left, so each exchange bounds the offset. Bounds that do not overlap those of the
 * previous exchange prove a step.
 */
export class ClockOffsetTracker {
  /** Rises with each step. One-way delays of different epochs cannot be compared. */
  epoch = 0;
  /** Subtracted from the one-way delays of this epoch; 0 unless the clocks are far apart. */
  baseSeconds = 0;
  private accepted: OffsetBounds | undefined;
  private candidate: OffsetBounds | undefined;

  stepped(): void {
    this.accepted = this.candidate = undefined;
    this.epoch++;
  }

  /**
   * Returns false for bounds that contradict the accepted bounds, until a second exchange confirms
   * the step.
   */
  accepts(bounds: OffsetBounds, offsetSeconds: number): boolean {
    if (this.accepted && !agree(this.accepted, bounds)) {
      if (!this.candidate || !agree(this.candidate, bounds)) {
        this.candidate = bounds;
        return false;
      }
      this.stepped();
    }
    if (!this.accepted) {
      this.baseSeconds = Math.abs(offsetSeconds) > maxOffsetSeconds ? offsetSeconds : 0;
    }
    // Copied in place: an object kept until the next reply would reach V8's old generation.
    const accepted = (this.accepted ??= { lowNs: NaN, highNs: NaN, atNs: NaN });
    accepted.lowNs = bounds.lowNs;
    accepted.highNs = bounds.highNs;
    accepted.atNs = bounds.atNs;
    this.candidate = undefined;
    return true;
  }
}

function agree(a: OffsetBounds, b: OffsetBounds): boolean {
  const toleranceNs = slackNs + maxDrift * Math.abs(b.atNs - a.atNs);
  return a.lowNs <= b.highNs + toleranceNs && b.lowNs <= a.highNs + toleranceNs;
}
