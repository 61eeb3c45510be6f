import { expect, test } from 'vitest';
import { AwaitedStamps } from '../../src/socket/awaited-stamps.js';

test('stamps find their tags in any order, once each, though some never come', () => {
  const awaited = new AwaitedStamps();
  for (let id = 0; id < 1000; id++) awaited.add(5000 + id, 10, 1);
  for (let id = 999; id >= 0; id -= 3) expect(awaited.take(id)).toBe(5000 + id);
  expect([awaited.take(999), awaited.take(1000), awaited.take(1 + 1024)]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(awaited.isEmpty).toBe(false);
});

test('a stamp that was given up gets no later tag', () => {
  const awaited = new AwaitedStamps();
  awaited.add(1, 10, 1);
  awaited.add(2, 60, 1);
  expect([awaited.take(0), awaited.take(1), awaited.isEmpty]).toEqual([undefined, 2, true]);
});

test('a packet with a hardware stamp is awaited twice', () => {
  const awaited = new AwaitedStamps();
  awaited.add(9, 10, 2);
  expect([awaited.take(0), awaited.take(0), awaited.take(0)]).toEqual([9, 9, undefined]);
});
