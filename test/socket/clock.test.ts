import { expect, test } from 'vitest';
import {
  ClockWatch,
  HardwareStamp,
  readClockState,
  readWallClock,
  WallTime,
} from '../../src/socket/index.js';

const at = (seconds: number, nanoseconds: number) =>
  Object.assign(new WallTime(), { seconds, nanoseconds });

function fakeClocks() {
  const clocks = { now: 5e9, offset: 0, preemptions: 0 };
  const readWall = (time: WallTime) => {
    time.copyFrom(at(1_800_000_000, 0));
    time.add(clocks.now + clocks.offset);
    if (clocks.preemptions-- > 0) clocks.now += 40e6;
  };
  return { clocks, detector: new ClockWatch(readWall, () => clocks.now) };
}

test('the wall clock agrees with Date.now', () => {
  const before = Date.now();
  const { seconds, nanoseconds } = readWallClock();
  expect(seconds * 1000 + nanoseconds / 1e6).toBeGreaterThanOrEqual(before);
  expect(seconds * 1000 + nanoseconds / 1e6).toBeLessThan(Date.now() + 1);
});

test('wall times keep their nanoseconds across a second', () => {
  const time = at(4_000_000_000, 1);
  time.add(-2);
  expect(time).toEqual(at(3_999_999_999, 999_999_999));
  expect(at(4_000_000_000, 6).nanosecondsSince(time)).toBe(7);
});

test("the kernel's clock state is in seconds, and unsynchronised from 16 s on", () => {
  const { synchronized, maximumErrorSeconds } = readClockState();
  expect(maximumErrorSeconds).toBeLessThanOrEqual(16);
  expect(synchronized && maximumErrorSeconds === 16).toBe(false);
});

test.each([50_000, -270e6, 3600e9])('a step of %d ns is reported once', (step) => {
  const { clocks, detector } = fakeClocks();
  clocks.now += 1e9;
  expect(detector.takeStepNs()).toBe(0);
  clocks.offset = step;
  expect([detector.takeStepNs(), detector.takeStepNs()]).toEqual([step, 0]);
});

test('preemption between two readings is not a step', () => {
  const { clocks, detector } = fakeClocks();
  clocks.preemptions = 3;
  expect([detector.takeStepNs(), detector.takeStepNs()]).toEqual([0, 0]);
});

test("two NICs' clocks are never subtracted", () => {
  const stamp = (clock: number, nanoseconds: number) =>
    Object.assign(new HardwareStamp(), { clock, time: at(9, nanoseconds) });
  expect(stamp(2, 700).nanosecondsSince(stamp(2, 200))).toBe(500);
  expect(stamp(2, 700).nanosecondsSince(stamp(3, 200))).toBeNaN();
  expect(stamp(0, 700).nanosecondsSince(stamp(0, 200))).toBeNaN();
});
