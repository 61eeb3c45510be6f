import { type AnalysisSettings, type Direction, nsPerSecond } from '../common/stream-profile.js';
import type { WallClock } from './wall-clock.js';

export interface SecondsOwner {
  readonly settings: Pick<AnalysisSettings, 'severeLossPercent'>;
  readonly clock: WallClock;
  addSevereSecond(endNs: number, direction: Direction | undefined): void;
}

/**
 * Finds the severely errored seconds of one stream (ITU-T Y.1563, MEF 10.3). A second with probes is
 * judged by their loss ratio. A second without any is severely errored if, for most of it, the last
 * word on the path was bad.
 */
export class ErroredSeconds {
  /** The end of the second that is being filled. */
  endNs: number;
  private probes = 0;
  private missed = 0;
  private forward = 0;
  private reverse = 0;
  private badNs = 0;
  private badDirection: Direction | undefined;

  constructor(
    private readonly owner: SecondsOwner,
    private passedNs: number,
  ) {
    this.endNs = owner.clock.endOfSecondNs(passedNs);
  }

  addAnswer(): void {
    this.probes++;
  }

  addMiss(direction: Direction | undefined): void {
    this.probes++;
    this.missed++;
    if (direction) this[direction]++;
  }

  /** Lets the time up to `toNs` pass, and judges each second that ends in it. */
  pass(toNs: number, isBad: boolean, direction?: Direction): void {
    while (this.passedNs < toNs) {
      const reachedNs = Math.min(toNs, this.endNs);
      if (isBad) {
        this.badNs += reachedNs - this.passedNs;
        this.badDirection = direction;
      }
      this.passedNs = reachedNs;
      if (reachedNs < this.endNs) return;
      this.judge();
      if (!isBad) this.passedNs = toNs;
      this.endNs = this.owner.clock.endOfSecondNs(this.passedNs);
    }
  }

  /** Judges the present second by what it holds so far. */
  judge(): void {
    const { probes, forward, reverse, owner } = this;
    if (probes === 0) {
      if (this.badNs > nsPerSecond / 2) owner.addSevereSecond(this.endNs, this.badDirection);
    } else if (this.isSevere(this.missed, probes)) {
      const isForward = this.isSevere(forward, probes);
      const isReverse = this.isSevere(reverse, probes - forward);
      const direction = isForward ? 'forward' : 'reverse';
      owner.addSevereSecond(this.endNs, isForward === isReverse ? undefined : direction);
    }
    this.probes = this.missed = this.forward = this.reverse = this.badNs = 0;
  }

  private isSevere(missed: number, outOf: number): boolean {
    return 100 * missed > this.owner.settings.severeLossPercent * outOf;
  }
}
