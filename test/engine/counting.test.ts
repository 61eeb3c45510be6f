import { expect, test } from 'vitest';
import { every } from './drivers.js';
import { Simulation } from './simulation.js';

const pathOf = (roundTrip) => Object.assign(new Simulation(), { roundTrip });

test('10,000 packets 1 ms apart on a 13 ms path all leave on schedule', () => {
  const path = pathOf(13);
  const { total, calls } = path.start({ schedule: every(0.001), count: 10_000 });
  path.pass(10_200);
  expect(total().counts).toMatchObject({ sent: 10_000, received: 10_000, skipped: 0 });
  const errors = calls('sent').map(([sequence, at]) => Math.abs(at / 1e6 - 1000 - sequence));
  expect(Math.max(...errors)).toBeLessThan(0.001);
  expect(calls('ended')).toHaveLength(1);
});

test('at 20 ms spacing on a 77 ms path, loss reads 0 at every moment', () => {
  const path = pathOf(77);
  const { total, sink } = path.start({ schedule: every(0.02), count: 250 });
  const [losses, inFlight] = [new Set(), new Set()];
  path.pass(6000, () => {
    losses.add(total().roundTrip.lost ?? 0);
    inFlight.add(sink.inFlight);
  });
  expect([...losses]).toEqual([0]);
  expect(inFlight).toContain(4);
});

test('sequence numbers wrap, and the results stay right', () => {
  const path = pathOf(30);
  const { total, counters } = path.start({
    schedule: every(0.01),
    count: 10,
    firstSequence: 2 ** 32 - 5,
  });
  path.pass(1000);
  expect(path.requests.slice(4, 6).map((request) => request.readUInt32BE())).toEqual([
    2 ** 32 - 1,
    0,
  ]);
  expect(total().counts).toMatchObject({ received: 10, invalid: 0, duplicate: 0, reordered: 0 });
  expect(counters).toMatchObject({ lastSentSequence: 4, lastReceivedSequence: 4 });
});

test('a process that is stopped for longer than the loss timeout skips, and loses nothing', () => {
  const path = pathOf(77);
  const { total } = path.start({ schedule: every(0.001), count: 7000 });
  path.pass(999.5);
  path.suspend(5000);
  path.pass(5000);
  expect(total().counts).toMatchObject({ sent: 2000, received: 2000, skipped: 5000, late: 0 });
  expect(total().roundTrip.delay.max / 1e6).toBeCloseTo(77);
});

test('nor does one that is stopped in the middle of a send', () => {
  const path = pathOf(8);
  const { total } = path.start({ schedule: every(1), count: 8 });
  path.pass(500);
  path.stopInSend = 4500;
  path.pass(12_000);
  expect(total().counts).toMatchObject({ sent: 4, received: 4, skipped: 4, late: 0 });
});

test('packets that the kernel refuses are unsent, and leave no gap in the numbers', () => {
  const path = pathOf(8);
  const { total, calls } = path.start({ schedule: every(0.01), count: 300 });
  path.pass(995);
  path.sendError = 'ENETUNREACH';
  path.pass(1000);
  path.sendError = undefined;
  path.pass(5000);
  expect(total().counts).toMatchObject({ sent: 200, received: 200, unsent: 100, skipped: 0 });
  expect(path.requests.map((request) => request.readUInt32BE())).toEqual([...Array(200).keys()]);
  expect(calls('unsent')[0][1]).toContain('no route');
});

test('a reply that overflows our own socket is not the network’s loss', () => {
  const path = pathOf(8);
  const { total } = path.start({ schedule: every(0.01), count: 100 });
  path.pass(499.5);
  const { listener } = path;
  path.listener = { onTransmitStamp() {}, onPacket: () => listener.onDrops(1) };
  path.pass(100);
  path.listener = listener;
  path.pass(5000);
  expect(total()).toMatchObject({
    counts: { received: 90, hostDropped: 10 },
    roundTrip: { lost: 0 },
  });
});

test('when the main thread is hopelessly behind, packets are skipped until it has caught up', () => {
  const path = pathOf(8);
  const { total } = path.start({ schedule: every(0.01), count: 300 });
  path.pass(1000);
  path.shared.takenBytes -= 100e6;
  path.pass(1000);
  path.shared.takenBytes += 100e6;
  path.pass(5000);
  const { sent, received, skipped } = total().counts;
  expect([sent + skipped, received]).toEqual([300, sent]);
  expect(Math.abs(skipped - 100)).toBeLessThan(5);
});

test('the main thread is woken only when there is something to tell', () => {
  const path = pathOf(8);
  const batchesIn = (duration) => -path.batches.length + (path.pass(duration), path.batches.length);
  path.start({ schedule: every(10), count: 6 });
  expect(batchesIn(60_000)).toBeLessThan(6 * 5);
  expect(batchesIn(60_000)).toBe(0);
});
