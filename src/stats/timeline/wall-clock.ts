import { nsPerMs } from '../common/stream-profile.js';

/** Two readings of the clocks can disagree by this much when a thread is held up between them. */
const minStepMs = 250;

/** Gives wall times to a time line, which runs on the monotonic clock. */
export class WallClock {
  /** When the wall clock was last seen to have been set. */
  steppedAtNs = -Infinity;
  private baseNs = NaN;
  private baseMs = NaN;

  set(atNs: number, wallMs: number): void {
    if (Number.isNaN(this.baseNs)) {
      this.baseNs = atNs;
      this.baseMs = wallMs;
      return;
    }
    const stepMs = wallMs - this.msOf(atNs);
    if (Math.abs(stepMs) < minStepMs) return;
    this.baseMs += Math.round(stepMs);
    this.steppedAtNs = atNs;
  }

  /** Takes `atNs` for a whole millisecond, so that intervals begin at whole milliseconds. */
  alignTo(atNs: number): void {
    this.baseMs = Math.floor(this.msOf(atNs));
    this.baseNs = atNs;
  }

  msOf(atNs: number): number {
    return this.baseMs + (atNs - this.baseNs) / nsPerMs;
  }

  /** When the wall-clock second that holds `atNs` ends. */
  endOfSecondNs(atNs: number): number {
    const endMs = (Math.floor(this.msOf(atNs) / 1000) + 1) * 1000;
    return this.baseNs + (endMs - this.baseMs) * nsPerMs;
  }
}
