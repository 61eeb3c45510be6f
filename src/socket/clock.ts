import { addon } from './addon.js';

const NANOSECONDS = 1e9;

/** A time since the Unix epoch. One double could not hold it to the nanosecond. */
export class WallTime {
  seconds = 0;
  nanoseconds = 0;

  copyFrom(other: WallTime): void {
    this.seconds = other.seconds;
    this.nanoseconds = other.nanoseconds;
  }

  nanosecondsSince(earlier: WallTime): number {
    return (this.seconds - earlier.seconds) * NANOSECONDS + this.nanoseconds - earlier.nanoseconds;
  }

  add(nanoseconds: number): void {
    const sum = this.nanoseconds + Math.round(nanoseconds);
    const carry = Math.floor(sum / NANOSECONDS);
    this.seconds += carry;
    this.nanoseconds = sum - carry * NANOSECONDS;
  }
}

/** A time on a NIC's own clock, which says nothing about the system's or another NIC's. */
export class HardwareStamp {
  /** The NIC's interface index, or 0 when there is no stamp. */
  clock = 0;
  readonly time = new WallTime();

  copyFrom(other: HardwareStamp): void {
    this.clock = other.clock;
    this.time.copyFrom(other.time);
  }

  /** NaN unless both stamps exist and come from one clock. */
  nanosecondsSince(earlier: HardwareStamp): number {
    const comparable = this.clock !== 0 && this.clock === earlier.clock;
    return comparable ? this.time.nanosecondsSince(earlier.time) : NaN;
  }
}

/** Nanoseconds on a clock that never steps and is the same on every thread. */
export function monotonicNow(): number {
  const time = process.hrtime();
  return time[0] * NANOSECONDS + time[1];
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

let originMilliseconds = performance.timeOrigin;

/** Date.now() has only milliseconds, so it serves just to move a finer clock after a step. */
function estimateWallClock(time: WallTime): WallTime {
  const before = performance.now();
  const coarse = Date.now();
  const elapsed = performance.now();
  if (coarse > originMilliseconds + elapsed + 1 || coarse < originMilliseconds + before - 2) {
    originMilliseconds = coarse + 0.5 - elapsed;
  }
  time.seconds = Math.floor(originMilliseconds / 1000);
  time.nanoseconds = 0;
  time.add((originMilliseconds - time.seconds * 1000 + elapsed) * 1e6);
  return time;
}

/** What the kernel was told by chrony, ntpd or phc2sys. Errors are in seconds. */
export interface ClockState {
  synchronized: boolean;
  estimatedError: number;
  maximumError: number;
  /** TAI minus UTC in seconds, or 0 if nothing has set it. */
  taiOffset: number;
}

/** The kernel's own figure for a clock that nothing disciplines. */
const UNKNOWN_ERROR = 16;

export function readClockState(): ClockState {
  const state = Float64Array.of(0, UNKNOWN_ERROR, UNKNOWN_ERROR, 0);
  addon?.readClockState(new Uint8Array(state.buffer));
  const [synchronized, estimatedError = 0, maximumError = 0, taiOffset = 0] = state;
  return { synchronized: synchronized === 1, estimatedError, maximumError, taiOffset };
}
