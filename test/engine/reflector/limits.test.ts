import { BlockList } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AllowedPrefixes } from '../../../src/engine/reflector/allowed-prefixes.js';
import { SharedRateLimits } from '../../../src/engine/reflector/rate-limit.js';
import { FlowTable } from '../../../src/engine/reflector/flow-table.js';
import { Endpoint, Packet } from '../../../src/socket/index.js';
import { twampLayout } from '../../../src/wire/layout.js';

const second = 1e9;
const source = (index: number) => Endpoint.parse(`2001:db8::${index.toString(16)}`);

/** Offers each source's rate for ten seconds, and returns the rates that got through. */
function passedRates(limits: SharedRateLimits, offered: number[]) {
  const sources = offered.map((rate, index) => ({ rate, from: source(index), sent: 0, passed: 0 }));
  for (let millisecond = 1; millisecond <= 10_000; millisecond++) {
    for (const each of sources) {
      for (; each.sent < (each.rate * millisecond) / 1000; each.sent++) {
        if (!limits.charge(each.from, (1000 + millisecond / 1000) * second)) each.passed++;
      }
    }
  }
  return sources.map(({ passed }) => passed / 10);
}

test('a source gets its limit, and one at its limit loses nothing', () => {
  const limits = SharedRateLimits.create({ total: 200_000, perSource: 1000 });
  const [flood, ...rest] = passedRates(limits, [5000, 1000, 10]);
  expect(flood).toBeGreaterThanOrEqual(1000);
  expect(flood).toBeLessThan(1030);
  expect(rest).toEqual([1000, 10]);
});

test('floods that fill the total limit take nothing from a modest source', () => {
  const limits = SharedRateLimits.create({ total: 2000, perSource: 1000 });
  const passed = passedRates(limits, [...Array(8).fill(1000), 50]);
  expect(passed.at(-1)).toBe(50);
  expect(passed.reduce((sum, rate) => sum + rate)).toBeGreaterThanOrEqual(2000);
  expect(passed.reduce((sum, rate) => sum + rate)).toBeLessThan(2060);
});

test('after a stall, a queue that is read behind a newer one breaks no limit', () => {
  const limits = SharedRateLimits.create({ total: 200_000, perSource: 10_000 });
  const queue = Array.from({ length: 100 }, (_, n) => (1000 + n / 25) * second);
  const drops = [1, 1, 2].flatMap((from) =>
    queue.flatMap((at) => limits.charge(source(from), at) ?? []),
  );
  expect(drops).toEqual([]);
});

test('a full table gives up a sender only after a minute of silence', () => {
  const senders = Object.assign(new FlowTable(), { capacity: 2, refwaitNs: 900 * second });
  const hear = (index: number, seconds: number) => {
    const packet = Object.assign(new Packet(Buffer.alloc(14)), { arrivedAtNs: seconds * second });
    packet.from.copyFrom(source(index));
    return senders.flowOf(packet, 0, twampLayout({ mode: 'open' }))?.received;
  };
  expect([hear(1, 0), hear(2, 1), hear(1, 30), hear(3, 60)]).toEqual([1, 1, 2, undefined]);
  expect([hear(3, 62), hear(2, 63), hear(1, 64)]).toEqual([1, undefined, 3]);
});

test.each([
  ['ipv4', 32, (word: number) => Buffer.from(Uint32Array.of(word).buffer).reverse().join('.')],
  ['ipv6', 128, (word: number) => `${(word >>> 16).toString(16)}::${(word & 0xffff).toString(16)}`],
] as const)("%s prefixes allow what Node's BlockList holds", (family, bits, textOf) => {
  const address = fc.nat(0xffff).map((seed) => textOf(((seed << 20) | (seed >> 12)) >>> 0));
  const prefixes = fc.array(fc.tuple(address, fc.nat(bits)), { minLength: 1 });
  fc.assert(
    fc.property(prefixes, fc.array(address), (list, others) => {
      const allowed = new AllowedPrefixes(list.map((prefix) => prefix.join('/')));
      const reference = new BlockList();
      for (const [network, length] of list) reference.addSubnet(network, length, family);
      for (const each of [...others, ...list.map(([network]) => network)]) {
        expect(allowed.allows(Endpoint.parse(each))).toBe(reference.check(each, family));
      }
    }),
  );
});

test('all of one family is none of the other', () => {
  expect(new AllowedPrefixes(['::/0']).allows(Endpoint.parse('192.0.2.1'))).toBe(false);
  expect(new AllowedPrefixes(['0.0.0.0/0']).allows(Endpoint.parse('2001:db8::1'))).toBe(false);
});
