import { monotonicNow, readWallClock, WallTime } from './clock.js';

/** Smaller steps pass unseen, since reading two clocks takes time too. */
const SMALLEST_STEP = 20_000;

/**
 * Ties the wall clock to the monotonic one. Slewing moves both alike, so their distance changes
 * only when the wall clock steps.
 */
export class ClockWatch {
  /** The monotonic time of the last check. */
  checkedAt = 0;
  private readonly anchor = new WallTime();
  private readonly wall = new WallTime();

  constructor(
    private readonly readWall: (time: WallTime) => void = readWallClock,
    private readonly readMonotonic = monotonicNow,
  ) {
    this.anchorAt(this.readBoth());
  }

  toMonotonic(time: WallTime): number {
    return this.checkedAt + time.nanosecondsSince(this.anchor);
  }

  /** The nanoseconds by which the wall clock has stepped since the last call; mostly 0. */
  takeStep(): number {
    const now = this.readBoth();
    const step = this.toMonotonic(this.wall) - now;
    this.anchorAt(now);
    return Math.abs(step) < SMALLEST_STEP ? 0 : step;
  }

  /** Reads again if the thread lost the processor in between, which would look like a step. */
  private readBoth(): number {
    for (let allowed = SMALLEST_STEP / 4; ; allowed *= 1.1) {
      const before = this.readMonotonic();
      this.readWall(this.wall);
      const took = this.readMonotonic() - before;
      if (took < allowed) return before + took / 2;
    }
  }

  private anchorAt(now: number): void {
    this.anchor.copyFrom(this.wall);
    this.checkedAt = now;
  }
}
