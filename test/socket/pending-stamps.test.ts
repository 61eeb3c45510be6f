import { expect, test } from 'vitest';
import { PendingStamps } from '../../src/socket/pending-stamps.js';

test('stamps find their tags in any order, once each, though some never come', () => {
  const pendingStamps = new PendingStamps();
  for (let id = 0; id < 1000; id++) pendingStamps.add(5000 + id, 10, 1);
  for (let id = 999; id >= 0; id -= 3) expect(pendingStamps.take(id)).toBe(5000 + id);
  expect([pendingStamps.take(999), pendingStamps.take(1000), pendingStamps.take(1 + 1024)]).toEqual(
    [undefined, undefined, undefined],
  );
  expect(pendingStamps.isEmpty).toBe(false);
});

test('a stamp that timed out is not matched to a later packet', () => {
  const pendingStamps = new PendingStamps();
  pendingStamps.add(1, 10, 1);
  pendingStamps.add(2, 60, 1);
  expect([pendingStamps.take(0), pendingStamps.take(1), pendingStamps.isEmpty]).toEqual([
    undefined,
    2,
    true,
  ]);
});

test('a packet with a hardware stamp expects two stamps', () => {
  const pendingStamps = new PendingStamps();
  pendingStamps.add(9, 10, 2);
  expect([pendingStamps.take(0), pendingStamps.take(0), pendingStamps.take(0)]).toEqual([
    9,
    9,
    undefined,
  ]);
});
