import { expect, test } from 'vitest';
import { ExponentialDeviates } from '../../src/wire/owamp/exponential.js';
import { timeAfter, fixedPointOf, secondsBetween } from '../../src/wire/owamp/fixed-point.js';
import { SlotType, waitsOf } from '../../src/wire/owamp/schedule.js';
import { octets } from '../support/bytes.js';

const one = 1n << 32n;

test.each([
  ['2872979303ab47eeac028dab3829dab2', 0x000f4479bd317381n],
  ['0102030405060708090a0b0c0d0e0f00', 0x000f433686466a62n],
  ['deadbeefdeadbeefdeadbeefdeadbeef', 0x000f416c8884d2d3n],
  ['feed0feed1feed2feed3feed4feed5ab', 0x000f3f0b4b416ec8n],
])('a million deviates of the SID %s have the sum of RFC 4656 appendix B', (sid, expected) => {
  const deviates = new ExponentialDeviates(octets(sid));
  let sum = 0n;
  for (let count = 0; count < 1_000_000; count++) sum += deviates.next(one);
  expect(sum).toBe(expected);
});

test('slots repeat in a cycle, and a fixed slot uses up no deviate', () => {
  const sid = octets('de*16');
  const slots = [
    { type: SlotType.exponential, parameter: 3n * one },
    { type: SlotType.fixed, parameter: 7n },
  ];
  const [waits, deviates] = [waitsOf(slots, sid), new ExponentialDeviates(sid)];
  const seen = Array.from({ length: 4 }, () => waits.next().value);
  expect(seen).toEqual([3n * deviates.next(one), 7n, 3n * deviates.next(one), 7n]);
});

test('times are added and compared across the end of an NTP era', () => {
  const last = 0xffffffff_00000000n;
  const later = timeAfter(last, fixedPointOf(2.5));
  expect(later).toBe(0x00000001_80000000n);
  expect([secondsBetween(last, later), secondsBetween(later, last)]).toEqual([2.5, -2.5]);
});
