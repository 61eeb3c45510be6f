import { describe, expect, it } from 'vitest';
import { formatPercent, formatTime } from '../../src/web/format.js';
import { pointOf, withGaps } from '../../src/web/page/history.js';

describe('figures as they are shown', () => {
  it.each([
    [undefined, '–'],
    [0.000_004_217, '4.22 µs'],
    [0.000_999_7, '1 ms'],
    [0.020_449, '20.4 ms'],
    [-0.27, '-270 ms'],
    [3, '3 s'],
  ])('%s seconds read %s', (seconds, text) => expect(formatTime(seconds)).toBe(text));

  it.each([
    [undefined, '–'],
    [0, '0%'],
    [0.001, '<0.01%'],
    [0.256, '0.26%'],
    [99.99, '>99.9%'],
    [100, '100%'],
  ])('%s percent reads %s', (percent, text) => expect(formatPercent(percent)).toBe(text));

  it('splits the round-trip loss by direction, and leaves the rest unknown', () => {
    const lost = (count) => ({ 'lost-packets': String(count), 'loss-ratio': String(count / 2) });
    const interval = {
      'round-trip': lost(10),
      forward: lost(6),
      reverse: lost(1),
    };
    expect(pointOf(interval)).toMatchObject({ forward: 3, reverse: 0.5, unknown: 1.5 });
  });

  it('claims no loss of zero for a direction that is not known', () => {
    const point = pointOf({
      'round-trip': { 'lost-packets': '50', 'loss-ratio': '100' },
      forward: { 'lost-packets': '0' },
    });
    expect(point).toMatchObject({ forward: undefined, reverse: undefined, unknown: 100 });
  });

  it('draws no line across a time in which nothing was measured', () => {
    const points = [0, 10, 100].map((start) => ({
      startSeconds: start,
      endSeconds: start + 10,
      median: 1,
    }));
    expect(withGaps(points).map(({ median }) => median)).toEqual([1, 1, undefined, 1]);
  });
});
