import { millisecond } from './settings.js';

/** Room for coarse timestamps, and for twice the drift that NTP tolerates. */
const slack = millisecond;
const drift = 0.001;
/** Clocks further apart than this were never set, and doubles would lose their nanoseconds. */
const farOffSeconds = 86_400;

interface Bounds {
  low: number;
  high: number;
  at: number;
}

/**
 * Watches the offset between two clocks. No packet arrives before it left, so each exchange bounds
 * the offset, and bounds that exclude those of the exchange before prove a step.
 */
export class OffsetWatch {
  /** Rises with each step. One-way delays of different epochs cannot be compared. */
  epoch = 0;
  /** Taken off the one-way delays of this epoch; 0 unless the clocks are far apart. */
  baseSeconds = 0;
  #accepted: Bounds | undefined;
  #candidate: Bounds | undefined;

  stepped(): void {
    this.#accepted = this.#candidate = undefined;
    this.epoch++;
  }

  /** False for bounds that contradict the last, until a second exchange confirms the step. */
  accepts(bounds: Bounds, offsetSeconds: number): boolean {
    if (this.#accepted && !agree(this.#accepted, bounds)) {
      if (!this.#candidate || !agree(this.#candidate, bounds)) {
        this.#candidate = bounds;
        return false;
      }
      this.stepped();
    }
    if (!this.#accepted) {
      this.baseSeconds = Math.abs(offsetSeconds) > farOffSeconds ? offsetSeconds : 0;
    }
    // Copied, since bounds that are kept until the next outlive the cheap collections.
    const accepted = (this.#accepted ??= { low: NaN, high: NaN, at: NaN });
    accepted.low = bounds.low;
    accepted.high = bounds.high;
    accepted.at = bounds.at;
    this.#candidate = undefined;
    return true;
  }
}

function agree(a: Bounds, b: Bounds): boolean {
  const tolerance = slack + drift * Math.abs(b.at - a.at);
  return a.low <= b.high + tolerance && b.low <= a.high + tolerance;
}
