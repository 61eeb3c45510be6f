import { describe, expect, test } from 'vitest';
import { losing, ms, simulate } from '../support/simulated-path.js';

const split = (summary) => [summary.forward.lost, summary.reverse.lost, summary.unattributedLost];
const splitOf = (scenario) => split(simulate({ count: 100, ...scenario }).total);

describe('the direction of loss, as [forward, reverse, unknown]', () => {
  test('is not given for a stateless reflector', () => {
    const scenario = { stream: {}, forward: losing(5), reverse: losing(9) };
    expect(splitOf(scenario)).toEqual([undefined, undefined, 2]);
  });

  test('is proven for each way, and for both in one burst', () => {
    expect(splitOf({ forward: losing(5, 20, 22), reverse: losing(9, 21) })).toEqual([3, 2, 0]);
  });

  test('is proven at the start of a run, where the reflector counts from zero', () => {
    expect(splitOf({ forward: losing(0, 1), reverse: losing(2) })).toEqual([2, 1, 0]);
  });

  test('is unknown at the start of a run that continues an older numbering', () => {
    const scenario = { number: (nth) => 5000 + nth, forward: losing(0, 60), reverse: losing(70) };
    expect(splitOf(scenario)).toEqual([1, 1, 1]);
  });

  test('is unknown at the end of a run', () => {
    expect(splitOf({ forward: losing(98), reverse: losing(99) })).toEqual([0, 0, 2]);
  });

  test('is proven next to a duplicated probe, which takes a number of its own', () => {
    const forward = (probe) => (probe === 10 ? [10, 11] : losing(11)(probe));
    expect(splitOf({ forward, reverse: losing(13) })).toEqual([1, 1, 0]);
  });

  test('is proven next to reordered probes', () => {
    const forward = (probe) => (probe === 10 ? 45 : losing(12)(probe));
    expect(splitOf({ forward, reverse: losing(11) })).toEqual([1, 1, 0]);
  });

  test('is unknown for a probe that was overtaken and whose reply was lost', () => {
    const forward = (probe) => (probe === 10 ? 45 : 10);
    expect(splitOf({ forward, reverse: losing(10) })).toEqual([0, 0, 1]);
  });

  test('is unknown across a restart of the reflector, and proven again after it', () => {
    const number = (nth, probe) => (probe < 50 ? nth : nth - 40);
    const scenario = { count: 200, number, forward: losing([40, 49], 150), reverse: losing(2) };
    expect(splitOf(scenario)).toEqual([1, 1, 10]);
  });

  test('is unknown when the reflector counts other senders too', () => {
    const scenario = { number: (nth) => nth + Math.floor(nth / 3), forward: losing(31, 62) };
    expect(splitOf(scenario)).toEqual([0, 0, 2]);
  });

  test('is unknown when the reflector never counts', () => {
    expect(splitOf({ number: () => 0, forward: losing(31), reverse: losing(62) })).toEqual([
      0, 0, 2,
    ]);
  });

  test("is proven across the wrap of the reflector's numbers", () => {
    const scenario = { number: (nth) => nth - 50, forward: losing(49), reverse: losing(50, 51) };
    expect(splitOf(scenario)).toEqual([1, 2, 0]);
  });

  test('is unknown, never wrong, when there are more holes in the numbering than are kept', () => {
    const reverse = (probe) => (probe % 2 === 1 ? [] : 10);
    const [forward, back, unknown] = splitOf({ count: 34_001, spacing: 0.05, reverse });
    expect([forward, back + unknown]).toEqual([0, 17_000]);
    expect(back).toBeGreaterThan(0);
    expect(unknown).toBeGreaterThan(16_000);
  });

  test('is unknown when replies are only late', () => {
    const reverse = (probe) => (probe < 50 ? 10 : Math.max(10, 4500 - 10 * probe));
    const { total } = simulate({ count: 600, reverse, settings: { lossTimeoutNs: 500 * ms } });
    expect(total.counts.late).toBe(total.roundTrip.lost);
    expect(total.forward.lost).toBe(0);
  });
});

describe.each(['forward', 'reverse'])('an outage of 20 s on the %s path', (direction) => {
  const scenario = { count: 400, spacing: 100, [direction]: losing([50, 249]) };

  test('is counted as it happens, and the total learns its direction when it ends', () => {
    const seen = new Set();
    const { total } = simulate({
      ...scenario,
      watch: ({ total }) =>
        seen.add(`${total.roundTrip.lost} lost, ${total[direction].lost} known`),
    });
    expect(seen).toContain('100 lost, 0 known');
    expect(total[direction]).toMatchObject({ lost: 200, lossBursts: 1, longestLossBurst: 200 });
    expect(total.unattributedLost).toBe(0);
    expect(total.counts.unavailableTime).toBe(20_000 * ms);
  });

  test('stays unknown in the counters and intervals that were published before the proof', () => {
    const { counters, intervals } = simulate(scenario);
    expect(counters.lost).toMatchObject({ unknown: 171, [direction]: 29 });
    expect(intervals.map((interval) => interval.unattributedLost)).toEqual([50, 100, 0, 0]);
    expect(intervals[2][direction].lost).toBe(50);
  });
});

test('a burst of both kinds across two intervals is attributed only as far as it is proven', () => {
  const { total, intervals } = simulate({
    count: 200,
    forward: losing([97, 100]),
    reverse: losing(101),
    settings: { intervalNs: 1000 * ms },
  });
  expect(split(total)).toEqual([4, 1, 0]);
  expect(intervals.map(split)).toEqual([
    [2, 0, 1],
    [1, 0, 1],
  ]);
});

test('a stream slower than its loss timeout learns directions from the next reply', () => {
  const scenario = { count: 6, spacing: 5000, forward: losing(1), reverse: losing(3) };
  expect(splitOf(scenario)).toEqual([1, 1, 0]);
});

test('reverse loss is a share of the probes that reached the reflector', () => {
  const { total } = simulate({ count: 100, forward: losing([10, 59]), reverse: losing([70, 74]) });
  const ratios = [total.roundTrip, total.forward, total.reverse].map((path) => path.lossRatio);
  expect(ratios).toEqual([55, 50, 10]);
});

describe('replies that this host dropped', () => {
  const dropped = (count) => [[400, (sink, at) => sink.hostDropped(count, at)]];

  test('are not loss, while real loss around them keeps its direction', () => {
    const { total, counters } = simulate({
      count: 100,
      forward: losing(5, 29),
      reverse: losing([30, 34], 60),
      events: dropped(5),
    });
    expect(total.counts).toMatchObject({ hostDropped: 5, received: 92 });
    expect(split(total)).toEqual([2, 1, 0]);
    expect(counters.lost).toEqual({ forward: 2, reverse: 1, unknown: 0 });
  });

  test('excuse no probe that was sent afterwards', () => {
    const { total } = simulate({ count: 100, reverse: losing(60), events: dropped(5) });
    expect([total.counts.hostDropped, total.roundTrip.lost]).toEqual([0, 1]);
  });
});
