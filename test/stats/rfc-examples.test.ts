import { describe, expect, test } from 'vitest';
import { losing, ms, simulate } from '../support/simulated-path.js';

/** Delays under which packets 1, 2, 3... sent 20 ms apart arrive in this order. */
function arriving(order) {
  const count = Math.max(...order);
  const delays = (probe) =>
    order.flatMap((packet, place) => (packet === probe + 1 ? [20 * (count + place - probe)] : []));
  return { count, spacing: 20, forward: delays };
}

describe('RFC 4737 section 7', () => {
  test.each([
    ['7.1', [68, 68, 68, 150, 68, 68, 68, 68, 68, 68], 1, 4, 82],
    ['7.2', [68, 68, 68, 68, 109, 90, 68, 68, 68, 68], 2, 2, 41],
    ['7.3', [68, 68, 68, 190, 172, 156, 68, 68, 68, 68, 68], 3, 6, 122],
  ])('%s has its reordered packets, extent and IPDV', (_, delays, reordered, extent, ipdv) => {
    const { total } = simulate({ count: delays.length, spacing: 20, forward: (p) => delays[p] });
    const figures = { reordered, maxReorderingExtent: extent, ipdv: { max: ipdv * ms } };
    expect(total.forward).toMatchObject(figures);
    expect(total.roundTrip).toMatchObject(figures);
    expect(total.reverse).toMatchObject({ reordered: 0, maxReorderingExtent: undefined });
  });

  test('7.4 has three reordered packets, of extent 3 at most', () => {
    const order = [1, 2, 3, 6, 7, 4, 5, 8, 9, 10, 12, 13, 11, 14, 15, 16];
    const { total, records } = simulate(arriving(order));
    expect(total.forward).toMatchObject({ reordered: 3, maxReorderingExtent: 3 });
    expect(records.filter((r) => r.reordered).map((r) => r.sequence + 1)).toEqual([4, 5, 11]);
  });
});

describe('RFC 3357', () => {
  test('section 4 has four loss periods', () => {
    const { total } = simulate({ count: 16, forward: losing(3, [6, 8], 10, [13, 15]) });
    expect(total.roundTrip).toMatchObject({ lost: 8, lossBursts: 4, longestLossBurst: 3 });
  });

  test('section 6.5 has periods of lengths 1, 1, 1 and 2', () => {
    const { total } = simulate({ count: 11, forward: losing(1, 4, 6, 8, 9) });
    expect(total.forward).toMatchObject({ lost: 5, lossBursts: 4, longestLossBurst: 2 });
  });
});

test.each([
  ['1', [1, 2, 3, 4], 0],
  ['2', [1, 1, 2, 2, 3, 3, 4, 4], 1],
  ['3', [1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4], 2],
  ['4', [1, 1, 1, 2, 3, 3, 3, 4], 1],
  ['2b', [1, 2, 3, 4, 1, 2, 3, 4], 1],
  ['2c', [1, 2, 3, 4, 4, 3, 2, 1], 1],
])('RFC 5560 section 5.3, case %s, has its duplication fraction', (_, order, fraction) => {
  const { total } = simulate(arriving(order));
  expect(total.forward.duplicates / total.counts.received).toBe(fraction);
  expect(total.counts).toMatchObject({ received: 4, reordered: 0 });
  expect(total.reverse.duplicates).toBe(0);
});
