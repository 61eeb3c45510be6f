import { addon } from './addon.js';

const nsPerSecond = 1e9;

/** A time since the Unix epoch, in two parts because a double cannot hold it to the nanosecond. */
export class WallTime {
  seconds = 0;
  nanoseconds = 0;

  copyFrom(other: WallTime): void {
    this.seconds = other.seconds;
    this.nanoseconds = other.nanoseconds;
  }

  nanosecondsSince(earlier: WallTime): number {
    return (this.seconds - earlier.seconds) * nsPerSecond + this.nanoseconds - earlier.nanoseconds;
  }

  add(nanoseconds: number): void {
    const sum = this.nanoseconds + Math.round(nanoseconds);
    const carry = Math.floor(sum / nsPerSecond);
    this.seconds += carry;
    this.nanoseconds = sum - carry * nsPerSecond;
  }
}

/** A time on a NIC's own clock, which cannot be compared with any other clock. */
export class HardwareStamp {
  /** The NIC's interface index, or 0 when there is no stamp. */
  clock = 0;
  readonly time = new WallTime();

  copyFrom(other: HardwareStamp): void {
    this.clock = other.clock;
    this.time.copyFrom(other.time);
  }

  /** NaN unless both stamps exist and come from the same NIC. */
  nanosecondsSince(earlier: HardwareStamp): number {
    const comparable = this.clock !== 0 && this.clock === earlier.clock;
    return comparable ? this.time.nanosecondsSince(earlier.time) : NaN;
  }
}

/** Nanoseconds on a clock that never steps and is the same on every thread. */
export function monotonicNowNs(): number {
  const time = process.hrtime();
  return time[0] * nsPerSecond + time[1];
}

const nativeWallClock = new Uint32Array(addon?.wallClock ?? new ArrayBuffer(0));

/** Reads the system clock into `time`, and returns it. */
export function readWallClock(time = new WallTime()): WallTime {
  if (!addon) return estimateWallClock(time);
  addon.readWallClock();
  time.seconds = nativeWallClock[0] ?? 0;
  time.nanoseconds = nativeWallClock[1] ?? 0;
  return time;
}

let originMs = performance.timeOrigin;

/**
 * The wall clock without the addon. Date.now() resolves only milliseconds, so the time comes from
 * performance.now(), and Date.now() just corrects its origin after a step.
 */
function estimateWallClock(time: WallTime): WallTime {
  const beforeMs = performance.now();
  const coarseMs = Date.now();
  const elapsedMs = performance.now();
  if (coarseMs > originMs + elapsedMs + 1 || coarseMs < originMs + beforeMs - 2) {
    originMs = coarseMs + 0.5 - elapsedMs;
  }
  time.seconds = Math.floor(originMs / 1000);
  time.nanoseconds = 0;
  time.add((originMs - time.seconds * 1000 + elapsedMs) * 1e6);
  return time;
}

/** The system clock's accuracy, as chrony, ntpd or phc2sys reported it to the kernel. */
export interface ClockState {
  synchronized: boolean;
  estimatedErrorSeconds: number;
  maximumErrorSeconds: number;
  /** TAI minus UTC, or 0 if nothing has set the offset. */
  taiOffsetSeconds: number;
}

/** The error that the kernel reports for a clock that nothing disciplines. */
const unknownErrorSeconds = 16;

export function readClockState(): ClockState {
  const state = Float64Array.of(0, unknownErrorSeconds, unknownErrorSeconds, 0);
  addon?.readClockState(new Uint8Array(state.buffer));
  const [synchronized, estimatedErrorSeconds = 0, maximumErrorSeconds = 0, taiOffsetSeconds = 0] =
    state;
  return {
    synchronized: synchronized === 1,
    estimatedErrorSeconds,
    maximumErrorSeconds,
    taiOffsetSeconds,
  };
}

/** Smaller steps go unreported, since reading the two clocks takes time too. */
const smallestStepNs = 20_000;

/**
 * Detects steps of the wall clock, and converts wall times to monotonic times. Slewing moves both
 * clocks alike, so their offset changes only when the wall clock steps.
 */
export class ClockWatch {
  /** The monotonic time of the last check. */
  checkedAtNs = 0;
  private readonly anchor = new WallTime();
  private readonly wall = new WallTime();

  constructor(
    private readonly readWall: (time: WallTime) => void = readWallClock,
    private readonly readMonotonic = monotonicNowNs,
  ) {
    this.anchorAt(this.readBothClocks());
  }

  toMonotonicNs(time: WallTime): number {
    return this.checkedAtNs + time.nanosecondsSince(this.anchor);
  }

  /** How far the wall clock has stepped since the last call; usually 0. */
  takeStepNs(): number {
    const nowNs = this.readBothClocks();
    const stepNs = this.toMonotonicNs(this.wall) - nowNs;
    this.anchorAt(nowNs);
    return Math.abs(stepNs) < smallestStepNs ? 0 : stepNs;
  }

  /**
   * Reads the wall clock into `wall`, and returns the matching monotonic time. Retries if the
   * thread was preempted between the readings, which would look like a step.
   */
  private readBothClocks(): number {
    for (let allowedNs = smallestStepNs / 4; ; allowedNs *= 1.1) {
      const beforeNs = this.readMonotonic();
      this.readWall(this.wall);
      const tookNs = this.readMonotonic() - beforeNs;
      if (tookNs < allowedNs) return beforeNs + tookNs / 2;
    }
  }

  private anchorAt(nowNs: number): void {
    this.anchor.copyFrom(this.wall);
    this.checkedAtNs = nowNs;
  }
}
