import { expect, test } from 'vitest';
import { WakeLead } from '../../src/socket/wake-lead.js';
import { seededRandom } from '../support/random.js';

const us = 1000;

/** How late each of the last 1,000 wake-ups is, on a core that takes `latencyNs()` to wake. */
function latenessNs(spacingNs, latencyNs) {
  const lead = new WakeLead();
  return Array.from({ length: 2000 }, (_, index) => {
    const deadline = (index + 1) * spacingNs;
    const now = lead.alarmNsFor(deadline, deadline - spacingNs) + latencyNs();
    lead.recordWake(now);
    return now - deadline;
  }).slice(1000);
}

test('the lead settles where one wake in four is early', () => {
  const random = seededRandom(1);
  const late = latenessNs(1000 * us, () => (40 + 20 * random()) * us);
  expect(late.filter((each) => each < 0).length / late.length).toBeCloseTo(0.25, 1);
  expect(Math.max(...late.map(Math.abs))).toBeLessThan(20 * us);
});

test('a host that wakes very late gets no more than 100 µs', () => {
  expect(new Set(latenessNs(10_000 * us, () => 3000 * us))).toEqual(new Set([2900 * us]));
});

test('a short sleep has no lead', () => {
  expect(new Set(latenessNs(200 * us, () => 40 * us))).toEqual(new Set([40 * us]));
});

test('a packet that wakes the thread meanwhile does not move the alarm', () => {
  const lead = new WakeLead();
  const alarm = lead.alarmNsFor(1000 * us, 0);
  expect(alarm).toBeLessThan(1000 * us);
  expect(lead.alarmNsFor(1000 * us, 900 * us)).toBe(alarm);
});
