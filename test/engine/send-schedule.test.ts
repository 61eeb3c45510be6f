import { expect, test } from 'vitest';
import { SendSchedule } from '../../src/engine/sender/send-schedule.js';

const ms = 1e6;
const periodic = (interval) => ({ kind: 'periodic', interval });

function seeded(state = 8913) {
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

const scheduleOf = (schedule, options = {}) =>
  new SendSchedule({
    schedule,
    count: Infinity,
    startNs: 0,
    spreadSeconds: 0,
    timerSlackNs: 0.1 * ms,
    random: seeded(),
    ...options,
  });

/** Milliseconds at which packets leave, on a host that wakes `lateness(n)` ms late the nth time. */
function play(sendSchedule, lateness = () => 0) {
  const times = [];
  let [now, skipped] = [0, 0];
  for (let wake = 0; !sendSchedule.isExhausted; wake++) {
    now = Math.max(now, sendSchedule.wakeAtNs) + lateness(wake) * ms;
    if (sendSchedule.isTooLate(now)) skipped += sendSchedule.skip(now);
    else sendSchedule.sent((times.push(now / ms), now));
  }
  return { times, skipped, gaps: times.slice(1).map((time, index) => time - times[index]) };
}

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

test('lateness does not add up: a periodic stream keeps to its grid', () => {
  const { times } = play(scheduleOf(periodic(0.01), { count: 10_000 }), () => 0.25);
  expect(times).toEqual(times.map((_, index) => index * 10 + 0.25));
});

test('ordinary jitter skips nothing, and is made up at no more than twice the rate', () => {
  const hiccups = (wake) => (wake % 500 === 100 ? 60 : 0.05);
  const { times, gaps, skipped } = play(scheduleOf(periodic(0.001), { count: 10_000 }), hiccups);
  expect([times.length, skipped]).toEqual([10_000, 0]);
  expect(times.at(-1)).toBeCloseTo(9999.05);
  expect(Math.min(...gaps)).toBeGreaterThan(0.4);
  expect(Math.min(...times.slice(10).map((time, index) => time - times[index]))).toBeGreaterThan(
    4.8,
  );
});

test('after a stall everything overdue is skipped, and the stream goes on in its phase', () => {
  const stall = (wake) => (wake === 2 ? 1005 : 0);
  const { times, skipped } = play(scheduleOf(periodic(0.01), { count: 105 }), stall);
  expect(times).toEqual([0, 10, 1030, 1040]);
  expect(skipped).toBe(101);
});

test('a host that cannot keep the rate sends what it can, and counts the rest', () => {
  const { times, skipped } = play(scheduleOf(periodic(0.0001), { count: 30_000 }), () => 0.3);
  expect(times.length + skipped).toBe(30_000);
  expect(times.length / 10_000).toBeCloseTo(1, 1);
});

test('a slow stream may be late by half its interval', () => {
  const skips = (late) => play(scheduleOf(periodic(60), { count: 1 }), () => late).skipped;
  expect([skips(29_000), skips(31_000)]).toEqual([0, 1]);
});

test.each([
  [0.2, undefined, 200],
  [60, undefined, 500],
  [0.02, 1, 1000],
])('streams %s s apart with a spread of %s begin evenly over %i ms', (interval, spread, window) => {
  const random = seeded();
  const tenths = Array(10).fill(0);
  for (let stream = 0; stream < 10_000; stream++) {
    tenths[
      Math.floor(
        (scheduleOf(periodic(interval), { spreadSeconds: spread, random }).wakeAtNs / ms / window) *
          10,
      )
    ]++;
  }
  expect(tenths.map((count) => Math.abs(count - 1000) < 120)).toEqual(Array(10).fill(true));
});

test('Poisson gaps are exponential', () => {
  const { gaps } = play(scheduleOf({ kind: 'poisson', meanInterval: 0.1 }, { count: 50_000 }));
  expect(mean(gaps) / 100).toBeCloseTo(1, 1.5);
  for (const gap of [10, 50, 100, 300]) {
    expect(mean(gaps.map((drawn) => Number(drawn > gap)))).toBeCloseTo(Math.exp(-gap / 100), 1.7);
  }
});

test('a Poisson gap above max-interval is clipped to it', () => {
  const schedule = { kind: 'poisson', meanInterval: 0.1, maxInterval: 0.1 };
  const { gaps } = play(scheduleOf(schedule, { count: 20_000 }));
  expect(Math.max(...gaps)).toBeCloseTo(100);
  expect(mean(gaps.map((gap) => Number(gap > 99.999)))).toBeCloseTo(Math.exp(-1), 1.5);
});

test.each([
  [undefined, [0, 0, 0, 50, 50, 50, 100]],
  [0.002, [0, 2, 4, 50, 52, 54, 100]],
])('bursts with a spacing of %s begin a headway apart', (spacing, expected) => {
  const { times } = play(
    scheduleOf({ kind: 'burst', size: 3, headway: 0.05, spacing }, { count: 7 }),
  );
  expect(times.map(Math.round)).toEqual(expected);
});

test.each([
  ['the interval if the reply is quick', 0.1, 20, 100],
  ['the round trip if that is longer', 0.1, 250, 250],
  ['the timeout if there is no reply', 0.1, undefined, 3000],
  ['the round trip if there is no interval', 0, 20, 20],
  ['a millisecond at the least', 0, 0.01, 1],
])('send-on-receive waits %s', (_, interval, roundTrip, expected) => {
  const sendSchedule = scheduleOf({ kind: 'send-on-receive', interval, timeout: 3 });
  for (let packet = 1; packet <= 5; packet++) {
    const now = sendSchedule.wakeAtNs;
    sendSchedule.sent(now);
    if (roundTrip !== undefined) sendSchedule.answered(now + roundTrip * ms);
    expect(sendSchedule.wakeAtNs / ms).toBeCloseTo(packet * expected);
  }
});
