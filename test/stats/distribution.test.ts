import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Distribution } from '../../src/stats/aggregate/distribution.js';
import { seededRandom } from '../support/random.js';

const ranks = [0.001, 1, 25, 50, 95, 99, 99.9, 100];

function expectToMatchWholeSample(values) {
  const distribution = new Distribution();
  for (const value of values) distribution.add(value);
  const sorted = values.toSorted((a, b) => a - b);
  const [min] = sorted;
  const mean = values.reduce((sum, value) => sum + (value - min), 0) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - min - mean) ** 2, 0);

  expect([distribution.min, distribution.max]).toEqual([min, sorted.at(-1)]);
  expect(distribution.mean - min).toBeCloseTo(mean, 1);
  expect(distribution.stddev).toBeCloseTo(Math.sqrt(squares / values.length), 1);
  for (const rank of ranks) {
    const truth = sorted.find((_, index) => (index + 1) * 100_000 >= rank * 1000 * values.length);
    expect(Math.abs(distribution.percentile(rank) - truth)).toBeLessThanOrEqual(
      Math.max(0.008 * (truth - min), 16),
    );
  }
}

test('a percentile is within 0.8% of its distance from the minimum or 16 ns, at any offset', () => {
  const cluster = fc.record({
    base: fc.integer({ min: 0, max: 2e9 }),
    spread: fc.constantFrom(1, 100, 1e4, 1e6, 1e9),
    size: fc.integer({ min: 1, max: 1500 }),
  });
  const offset = fc.constantFrom(0, 270e6, -270e6, -3600e9);
  fc.assert(
    fc.property(fc.array(cluster, { minLength: 1, maxLength: 4 }), offset, (clusters, offset) => {
      const random = seededRandom(clusters.length);
      const values = clusters.flatMap(({ base, spread, size }) =>
        Array.from({ length: size }, () => offset + base + Math.floor(spread * random() ** 3)),
      );
      expectToMatchWholeSample(values);
    }),
  );
});

test('a minimum that falls with every value adds no error', () => {
  expectToMatchWholeSample(Array.from({ length: 20_000 }, (_, index) => 270e6 - 137 * index));
});

test('a path that gets much shorter is measured as finely as if it always had been', () => {
  const random = seededRandom(1);
  const delay = (index) => (index < 300 ? 80e6 : 1e6) + Math.floor(2000 * random());
  expectToMatchWholeSample(Array.from({ length: 50_000 }, (_, index) => delay(index)));
});

test('a bucket counts past 255 and 65,535', () => {
  expectToMatchWholeSample(
    Array.from({ length: 140_000 }, (_, index) => (index < 70_001 ? 50 : 90)),
  );
});

test('percentiles are exact up to the limit, and say when they no longer are', () => {
  const distribution = new Distribution(1000);
  for (let value = 1; value <= 1000; value++) distribution.add(value * 1_000_003);
  expect(distribution.percentile(95)).toBe(950 * 1_000_003);
  expect(distribution.isExact).toBe(true);
  distribution.add(1);
  expect(distribution.isExact).toBe(false);
});
